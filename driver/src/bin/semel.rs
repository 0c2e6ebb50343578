//! Compiles with Semel, compares it with LLVM's own passes, and explains what it did.

use std::process::ExitCode;

fn main() -> ExitCode {
    semel_driver::finish("semel", semel_driver::cli::run(semel_embed::plugin!())).into()
}
