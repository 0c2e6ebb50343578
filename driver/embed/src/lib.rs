//! Puts a copy of the plugin into `semel`, because `cargo install` installs programs only.
//!
//! Cargo has no stable way to name a dependency's shared library, and a build script runs before it exists. But one
//! compilation writes it beside the rlib, and the rlib's path is among the arguments of rustc, which runs this macro.

use std::path::Path;

use proc_macro::TokenStream;

/// The bytes of `libsemel.so`, or none under `cargo check`, which does not build it.
#[proc_macro]
pub fn plugin(_: TokenStream) -> TokenStream {
    let library = std::env::args_os().find_map(|argument| {
        let rlib = argument.to_str()?.strip_prefix("semel=")?.strip_suffix(".rlib")?;
        std::path::absolute(Path::new(&format!("{rlib}.so"))).ok()
    });
    let code = library.map_or("&[]".to_owned(), |library| format!("include_bytes!({library:?})"));
    code.parse().expect("an expression")
}
