//! `semel cc`, `c++` and `fc`, which become the compiler, and `semel config`, which prints the flags they add.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::flags::{self, Flag, Language, joined};
use crate::toolchain::{self, LLVM_MAJOR};
use crate::{output, system};

/// Returns only if the compiler cannot be started.
pub fn become_compiler(language: Language, arguments: &[OsString], plugin: &Path) -> Result<()> {
    let compiler = language.compiler()?;
    let flags = flags::parse(arguments);
    let mut command = Command::new(&compiler);
    // `--version` and the like have no file, and `-cc1` must come first.
    if flags.iter().any(Flag::is_file) && !flags[0].starts_with(&["-cc1", "-fc1"]) {
        let added = [language.plugin_flags(plugin), linker_flags(&flags, plugin)].concat();
        match language {
            Language::Fortran => command.args(added),
            // Assembling and linking leave some unused, which `-Werror` would make an error.
            _ => command.arg("--start-no-unused-arguments").args(added).arg("--end-no-unused-arguments"),
        };
        // The linker sees the environment, but not `-mllvm`. To apply settings twice changes nothing.
        command.env("SEMEL_OPTIONS", flags::settings(&flags));
    }
    system::check_interrupt()?;
    Err(command.args(arguments).exec()).with_context(|| format!("cannot run {}", compiler.display()))
}

/// Only lld can load the plugin. With another linker, LTO keeps what the compile steps did.
fn linker_flags(flags: &[Flag], plugin: &Path) -> Vec<OsString> {
    if flags.iter().any(Flag::stops_before_linking) {
        return Vec::new();
    }
    let last = |prefixes: &[&str]| flags.iter().rfind(|flag| flag.starts_with(prefixes));
    let lto = last(&["-flto", "-fno-lto"]).is_some_and(|flag| !flag.is("-fno-lto"));
    let load = load_into_lld(plugin);
    match last(&["--ld-path="]).or(last(&["-fuse-ld="])).map(Flag::text) {
        Some(linker) if is_our_lld(&linker) => load,
        None if lto => match toolchain::llvm_tool("ld.lld") {
            Ok(_) => [vec!["-fuse-ld=lld".into()], load].concat(),
            Err(error) => {
                tracing::warn!("semel: warning: Semel ran on each file, but cannot run at link time: {error}");
                Vec::new()
            }
        },
        _ => Vec::new(),
    }
}

fn is_our_lld(choice: &str) -> bool {
    let name = choice.rsplit(['=', '/']).next().unwrap_or_default();
    name.trim_start_matches("ld.").trim_end_matches(&format!("-{LLVM_MAJOR}")) == "lld"
}

/// `-Wl,` would split a path at its commas.
fn load_into_lld(plugin: &Path) -> Vec<OsString> {
    match plugin.as_os_str().as_bytes().contains(&b',') {
        true => vec!["-Xlinker".into(), joined("--load-pass-plugin=", plugin)],
        false => vec![joined("-Wl,--load-pass-plugin=", plugin)],
    }
}

/// Without a flag, it prints everything.
#[derive(clap::Args)]
pub struct Config {
    /// The path of the plugin
    #[arg(long)]
    plugin: bool,
    /// The flags that load it into clang and clang++
    #[arg(long, alias = "cxxflags")]
    cflags: bool,
    /// The flags that load it into flang
    #[arg(long)]
    fflags: bool,
    /// The flags that load it into the link step of LTO
    #[arg(long)]
    ldflags: bool,
    /// The path of the matching clang
    #[arg(long)]
    cc: bool,
    /// The path of the matching clang++
    #[arg(long)]
    cxx: bool,
    /// The path of the matching flang
    #[arg(long)]
    fc: bool,
    /// The major version of LLVM that the plugin is for
    #[arg(long)]
    llvm_version: bool,
    /// A value that changes with the plugin, SEMEL_OPTIONS and the compiler, for build caches
    #[arg(long)]
    fingerprint: bool,
}

impl Config {
    pub fn print(&self, plugin: &Path) -> Result<()> {
        let compiler = |language: Language| Ok(language.compiler()?.display().to_string());
        let rows: [(_, _, Result<String>); 9] = [
            ("llvm-version", self.llvm_version, Ok(LLVM_MAJOR.to_owned())),
            ("plugin", self.plugin, Ok(plugin.display().to_string())),
            ("cflags", self.cflags, Ok(for_shell(&Language::C.plugin_flags(plugin)))),
            ("fflags", self.fflags, Ok(for_shell(&Language::Fortran.plugin_flags(plugin)))),
            ("ldflags", self.ldflags, Ok(format!("-fuse-ld=lld {}", for_shell(&load_into_lld(plugin))))),
            ("cc", self.cc, compiler(Language::C)),
            ("cxx", self.cxx, compiler(Language::Cxx)),
            ("fc", self.fc, compiler(Language::Fortran)),
            ("fingerprint", self.fingerprint, fingerprint(plugin)),
        ];
        let everything = rows.iter().all(|(_, wanted, _)| !wanted);
        let mut text = String::new();
        for (name, wanted, value) in rows {
            if everything {
                text += &format!("{name:<13} {}\n", value.unwrap_or_else(|error| format!("({error})")));
            } else if wanted {
                text += &(value? + "\n");
            }
        }
        output::print(text)
    }
}

/// The compilers count by size and date, as they do for ccache.
fn fingerprint(plugin: &Path) -> Result<String> {
    let contents = fs::read(plugin).with_context(|| format!("cannot read '{}'", plugin.display()))?;
    let compilers = [Language::C, Language::Fortran].map(|language| {
        let file = fs::metadata(language.compiler().ok()?).ok()?;
        Some((file.len(), file.modified().ok()))
    });
    Ok(toolchain::digest((contents, flags::settings(&[]), compilers)))
}

/// Quotes only where it must, since `$(semel config --cflags)` does not remove quotes.
fn for_shell(words: &[OsString]) -> String {
    let quote = |word: &OsString| match word.display().to_string() {
        word if word.chars().all(|c| c.is_alphanumeric() || "-_=+,./:@%".contains(c)) => word,
        word => format!("'{}'", word.replace('\'', r"'\''")),
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}
