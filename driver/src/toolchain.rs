//! Finds the LLVM tools of the plugin's version, the plugin, and `semel-opt`.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::{output, system};

pub const LLVM_MAJOR: &str = env!("SEMEL_LLVM_MAJOR");

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

fn is_program(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

pub fn on_path(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| is_program(path))
}

/// Looks in `SEMEL_LLVM_BINDIR` alone if that is set; else where Semel was built against, then for `NAME-22`.
pub fn llvm_tool(name: &str) -> Result<PathBuf> {
    let (names, package) = match name {
        "clang" | "clang++" => (vec![name], "clang"),
        "flang" => (vec![name, "flang-new"], "flang"),
        "ld.lld" => (vec![name], "lld"),
        _ => (vec![name], "llvm"),
    };
    let chosen = variable("SEMEL_LLVM_BINDIR");
    let folder = PathBuf::from(chosen.as_ref().unwrap_or(&env!("SEMEL_LLVM_BINDIR").into()));
    let in_folder = names.iter().map(|name| folder.join(name)).find(|path| is_program(path));
    let versioned = || names.iter().find_map(|name| on_path(&format!("{name}-{LLVM_MAJOR}")));
    in_folder.or_else(|| chosen.is_none().then(versioned)?).with_context(|| {
        let folder = folder.display();
        format!(
            "{name} {LLVM_MAJOR} is not in {folder}: install the package {package}-{LLVM_MAJOR}, \
             or set SEMEL_LLVM_BINDIR to the folder that has it"
        )
    })
}

fn own_folder() -> Result<PathBuf> {
    let program = env::current_exe().context("cannot tell where semel is")?;
    Ok(program.parent().expect("a file has a folder").to_owned())
}

/// `semel-22` goes with `semel-opt-22`, where several versions are installed.
pub fn semel_opt() -> Result<PathBuf> {
    let folder = own_folder()?;
    let names = [format!("semel-opt-{LLVM_MAJOR}"), "semel-opt".to_owned()];
    let found = names.iter().map(|name| folder.join(name)).find(|path| is_program(path));
    found.with_context(|| format!("semel-opt is not in {}; it is installed together with semel", folder.display()))
}

/// The plugin: that of `SEMEL_PLUGIN`, of the installation or of the build tree, else `embedded` unpacked.
pub fn plugin(embedded: &[u8]) -> Result<PathBuf> {
    if let Some(chosen) = variable("SEMEL_PLUGIN") {
        ensure!(Path::new(&chosen).is_file(), "SEMEL_PLUGIN names '{}', which is not a file", chosen.display());
        return Ok(std::path::absolute(chosen)?);
    }
    // CMake says where it installs libraries, relative to programs.
    let installed = format!("{}/libsemel-{LLVM_MAJOR}.so", option_env!("SEMEL_INSTALL_LIBDIR").unwrap_or("../lib"));
    let folder = own_folder()?;
    ["libsemel.so", &installed]
        .iter()
        .find_map(|path| folder.join(path).canonicalize().ok())
        .map_or_else(|| unpack(embedded), Ok)
}

pub fn digest(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The name depends on the contents, so that no compiler cache confuses two builds.
fn unpack(plugin: &[u8]) -> Result<PathBuf> {
    ensure!(!plugin.is_empty(), "this semel was built without a copy of the plugin; set SEMEL_PLUGIN to its path");
    let data = variable("XDG_DATA_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/share")));
    let folder =
        std::path::absolute(data.context("cannot unpack the plugin: set HOME or XDG_DATA_HOME")?)?.join("semel");
    let path = folder.join(format!("libsemel-{LLVM_MAJOR}-{}.so", digest(plugin)));
    if !fs::metadata(&path).is_ok_and(|file| file.len() == plugin.len() as u64) {
        system::catch_signals();
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot unpack the plugin into '{}' (see XDG_DATA_HOME)", folder.display()))?;
        output::write(&path, plugin)?;
    }
    Ok(path)
}
