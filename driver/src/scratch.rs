//! A temporary folder, and the tools that run in it. Dropping it ends them and removes it.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use crate::system::{self, Ending, Finished, Orphans};

/// Of a failing tool's messages; the first ones hold the cause.
const MAX_MESSAGE_LINES: usize = 12;
const MAX_MESSAGE_WIDTH: usize = 300;

pub struct Scratch {
    // First, so that nothing writes to the folder any more when it is removed.
    _orphans: Orphans,
    folder: TempDir,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        system::catch_signals();
        let folder = tempfile::Builder::new().prefix("semel-").tempdir();
        Ok(Self { _orphans: Orphans::adopt(), folder: folder.context("cannot make a temporary folder (see TMPDIR)")? })
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn subfolder(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name);
        fs::create_dir_all(&path).with_context(|| format!("cannot make '{}'", path.display()))?;
        Ok(path)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path(name);
        fs::write(&path, bytes).with_context(|| format!("cannot write '{}'", path.display()))?;
        Ok(path)
    }

    /// A command that has no input, and whose own temporary files go here.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.stdin(Stdio::null()).env("TMPDIR", self.folder.path());
        command
    }
}

/// Runs a tool that must succeed; if it does not, the error quotes it.
pub fn run_tool(command: &mut Command) -> Result<Finished> {
    let name = Path::new(command.get_program()).file_name().unwrap_or_default().display().to_string();
    let finished = system::run(command, None).with_context(|| format!("cannot run {name}"))?;
    if finished.ending != Ending::Exited(0) {
        bail!("{name} {}{}", finished.ending, quotation(&finished.stderr));
    }
    Ok(finished)
}

/// The messages from the first error on, without LLVM's request for a bug report; each after a line break.
pub fn quotation(messages: &[u8]) -> String {
    let messages = String::from_utf8_lossy(messages);
    let lines: Vec<_> = messages.lines().take_while(|line| !line.starts_with("PLEASE submit a bug report")).collect();
    // A linker's complaint comes before the compiler's line about it.
    let is_cause = |line: &&str| line.to_lowercase().contains("error:") && !line.contains("linker command failed");
    let lines = &lines[lines.iter().position(is_cause).unwrap_or(0)..];
    let mut quoted: String = lines
        .iter()
        .take(MAX_MESSAGE_LINES)
        .map(|line| format!("\n  {:.MAX_MESSAGE_WIDTH$}", printable(line)))
        .collect();
    if lines.len() > MAX_MESSAGE_LINES {
        quoted += &format!("\n  ({} more lines)", lines.len() - MAX_MESSAGE_LINES);
    }
    quoted
}

/// Text that a terminal shows instead of obeying it.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}
