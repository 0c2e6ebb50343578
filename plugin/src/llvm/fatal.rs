//! The way out for a mistake in the use of the wrapper.

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("function.h");

        fn fatal(message: &str);
    }
}

/// Ends the host through LLVM's error handler, without a crash report.
#[cold]
pub(super) fn fatal(message: &str) -> ! {
    ffi::fatal(message);
    std::process::abort()
}

// SAFETY of the calls of LLVM here: each is given a function that has a body, or one of its blocks or arguments.
