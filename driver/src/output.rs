//! Writes a file as a whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::system;

/// As in Linux.
const MAX_SYMBOLIC_LINKS: usize = 40;

/// Whether the path is `-`, a device, a pipe or an open descriptor, which cannot be replaced.
pub fn is_stream(path: &Path) -> bool {
    path == "-"
        || ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|prefix| path.starts_with(prefix))
        || fs::metadata(path).is_ok_and(|file| !file.is_file())
}

pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    crate::progress::clear();
    let mut stdout = io::stdout();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).context("cannot write to standard output")
}

/// An existing file keeps its permissions, and a symbolic link stays one.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == "-" {
        return print(bytes);
    }
    let written = if is_stream(path) { fs::write(path, bytes) } else { replace(&through_links(path), bytes) };
    written.with_context(|| format!("cannot write '{}'", path.display()))
}

/// Finds the mistakes in an output's path before the work is done.
pub fn check_destination(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let is_input = identity(path).is_some() && inputs.iter().any(|input| identity(input) == identity(path));
    ensure!(!is_input, "cannot write '{}': it is an input", path.display());
    ensure!(!path.is_dir(), "cannot write '{}': it is a folder", path.display());
    ensure!(folder_of(path).is_dir(), "cannot write '{}': its folder does not exist", path.display());
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn through_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MAX_SYMBOLIC_LINKS).last().expect("the path itself")
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = match File::options().write(true).open(path) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Through `make_in` and the plain file, errors do not carry the temporary name.
    let mut new = tempfile::Builder::new().prefix(".semel-").make_in(folder_of(path), |path| File::create_new(path))?;
    if let Some(old) = old {
        new.as_file().set_permissions(Permissions::from_mode(old.mode() & 0o777))?;
    }
    new.as_file_mut().write_all(bytes)?;
    system::check_interrupt()?;
    new.persist(path)?;
    Ok(())
}
