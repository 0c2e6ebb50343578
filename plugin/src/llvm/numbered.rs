//! Lets one pass tell the next that the function has been numbered, and has not changed since.

use super::Function;

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("numbered.h");
        type Function = crate::llvm::Function;

        fn is_numbered(function: &Function, method: u8) -> bool;
        fn mark_numbered(function: &Function, method: u8);
    }
}

impl Function {
    pub fn is_numbered(&self, method: u8) -> bool {
        ffi::is_numbered(self, method)
    }

    /// The next change, by any pass, removes the mark.
    pub fn mark_numbered(&self, method: u8) {
        ffi::mark_numbered(self, method);
    }
}
