//! `semel explain`: compiles one source, and arranges the remarks of its optimisation record by loop.

mod html;
mod picture;
mod record;
mod report;
mod text;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use self::report::Report;
use crate::flags::{self, BuildFlags, Language, joined};
use crate::progress;
use crate::reporting::Reporting;
use crate::scratch::{Scratch, run_tool};

/// Besides Semel's, the passes that vectorise a loop or make it vanish.
const PASSES: &str = "^(semel-.*|loop-vectorize|loop-unroll|loop-idiom)$";

const CLANG_FLAGS: [&str; 4] = [
    "-Qunused-arguments",
    "-Wno-override-module",
    // The names of arrays.
    "-fno-discard-value-names",
    // Else a file is named relative to the part of its path that it shares with the current folder.
    "-fdebug-compilation-dir=.",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// A C, C++, Fortran or IR file
    source: PathBuf,
    /// Flags for the compiler; -O2 is added if they name no level
    #[arg(last = true)]
    flags: Vec<OsString>,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(arguments: &Arguments, plugin: &Path) -> Result<()> {
    let source = &arguments.source;
    arguments.reporting.start(std::slice::from_ref(source))?;
    let language = Language::of(source)?;
    let flags = BuildFlags::new(&arguments.flags);
    let scratch = Scratch::new()?;
    let record = scratch.path("record.yaml");

    let mut compiler = scratch.command(language.compiler()?);
    match language {
        Language::Fortran => compiler.arg(joined("-J", scratch.subfolder("modules")?)),
        _ => compiler.args(CLANG_FLAGS),
    };
    let renames_files =
        ["-ffile-prefix-map", "-fdebug-prefix-map", "-fdebug-compilation-dir", "-ffile-compilation-dir"];
    compiler.args(flags.for_compiling_without(&[&renames_files[..], &["-flto"]].concat()));
    compiler.args(language.plugin_flags(plugin)).env("SEMEL_OPTIONS", &flags.settings);
    compiler.args([joined("-foptimization-record-file=", &record), joined("-foptimization-record-passes=", PASSES)]);
    compiler
        .args(["-fsave-optimization-record", "-c", "-emit-llvm", "-o", "/dev/null"])
        .arg(flags::as_file_name(source));
    progress::show(format_args!("compiling {}", source.display()));
    run_tool(&mut compiler).with_context(|| format!("cannot compile '{}'", source.display()))?;

    let record = fs::read(&record).context("the compiler left no optimisation record")?;
    let mut remarks =
        record::parse(&String::from_utf8_lossy(&record)).context("cannot read the optimisation record")?;
    record::demangle(&mut remarks, &scratch)?;
    arguments.reporting.report(&Report::new(source, language, &flags, remarks)?, text::text, html::page)
}
