//! What the standard library lacks of Linux: signals, process groups and counters. The library's `unsafe` lives here.

mod counter;
mod process;

use std::fs::File;
use std::os::fd::FromRawFd;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicI32, Ordering};
use std::{io, mem, ptr};

pub use counter::Counter;
pub use process::{Ending, Finished, Orphans, run};

static SIGNAL: AtomicI32 = AtomicI32::new(0);

/// From now on Ctrl-C and its like only make [`check_interrupt`] fail, so that everything is cleaned up by returning.
pub fn catch_signals() {
    extern "C" fn note(signal: libc::c_int) {
        SIGNAL.store(signal, Ordering::Relaxed);
    }
    extern "C" fn carry_on(_: libc::c_int) {}

    let handle = |signal, handler: extern "C" fn(libc::c_int)| {
        // SAFETY: the handlers only store to an atomic, and all zeros is a valid `sigaction`.
        unsafe {
            let mut old: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut old);
            // Under `nohup`, a signal that was ignored stays so.
            if old.sa_sigaction != libc::SIG_IGN {
                libc::signal(signal, handler as libc::sighandler_t);
            }
        }
    };
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        handle(signal, note);
    }
    // A write past `ulimit -f` then fails like one to a full disk.
    handle(libc::SIGXFSZ, carry_on);
}

pub fn check_interrupt() -> io::Result<()> {
    if SIGNAL.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(io::Error::other("interrupted")) }
}

pub fn die_if_interrupted() {
    let signal = SIGNAL.load(Ordering::Relaxed);
    if signal != 0 {
        // SAFETY: neither call takes a pointer.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// A file that needs no disk and cannot stay behind.
pub fn memory_file() -> io::Result<File> {
    // SAFETY: the name is a C string, and a new descriptor has no other owner.
    match unsafe { libc::memfd_create(c"semel".as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        descriptor => Ok(unsafe { File::from_raw_fd(descriptor) }),
    }
}

/// All of a file, wherever its position is.
pub fn contents(file: &File) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; file.metadata()?.len() as usize];
    file.read_exact_at(&mut bytes, 0)?;
    Ok(bytes)
}
