//! The options by which `compare` and `explain` report.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use tracing::Level;

use crate::{output, progress};

/// How `compare` and `explain` report.
#[derive(Args)]
pub(crate) struct Reporting {
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    /// Show each command that is run
    #[arg(short, long)]
    verbose: bool,
}

impl Reporting {
    pub fn start(&self, inputs: &[PathBuf]) -> Result<()> {
        let usual = if self.quiet { Level::WARN } else { Level::INFO };
        progress::start(if self.verbose { Level::DEBUG } else { usual });
        self.html.iter().try_for_each(|page| output::check_destination(page, inputs))
    }

    /// A page that cannot be written does not cost the report on standard output, nor the other way round.
    pub fn report<R: serde::Serialize>(
        &self,
        report: &R,
        text: fn(&R) -> String,
        html: fn(&R) -> String,
    ) -> Result<()> {
        let page = self.html.iter().try_for_each(|page| output::write(page, html(report).as_bytes()));
        if self.html.as_ref().is_none_or(|page| page != "-") {
            output::print(if self.json { serde_json::to_string_pretty(report)? + "\n" } else { text(report) })?;
        }
        page
    }
}
