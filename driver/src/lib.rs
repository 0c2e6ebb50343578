//! What the programs `semel` and `semel-opt` are made of. `docs/driver.md` is their manual.
#![deny(unsafe_code)]

pub mod cli;
mod compare;
mod compiler;
mod explain;
mod flags;
mod html;
pub mod output;
mod progress;
mod reporting;
mod scratch;
#[allow(unsafe_code)]
pub mod system;
mod toolchain;

use std::io::{self, Write};

/// Reports an error, and returns the exit status. After Ctrl-C it dies of that signal instead, as shells expect.
pub fn finish(program: &str, result: anyhow::Result<()>) -> u8 {
    progress::clear();
    system::die_if_interrupted();
    let Err(error) = result else { return 0 };
    if error.downcast_ref::<io::Error>().is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        _ = writeln!(io::stderr(), "{program}: error: {error:#}");
    }
    1
}
