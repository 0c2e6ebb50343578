//! What a comparison found. As it stands, this is the JSON report.

use serde::Serialize;

use super::Arguments;
use super::counts::Operations;
use super::timing::Times;
use super::variant::Variant;
use crate::flags::BuildFlags;
use crate::toolchain::LLVM_MAJOR;

/// Below this, most of the time goes to starting the process.
const SHORT_RUN_SECONDS: f64 = 0.01;

#[derive(Serialize)]
pub struct Report {
    pub llvm: &'static str,
    pub sources: Vec<String>,
    pub flags: String,
    pub tolerance: Option<f64>,
    pub absolute_tolerance: Option<f64>,
    pub instructions_counted_by: Option<&'static str>,
    /// Stock is the first.
    pub variants: Vec<Row>,
    pub notes: Vec<String>,
}

/// From better to worse, once it has run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[default]
    NotRun,
    Agrees,
    WithinTolerance,
    Differs,
    Failed,
    NotBuilt,
}

#[derive(Default, Serialize)]
pub struct Row {
    pub name: String,
    pub description: String,
    pub status: Status,
    pub problem: Option<String>,
    /// The program is that of stock, byte for byte.
    pub same_code: bool,
    pub time: Option<Times>,
    /// Stock's time divided by this one's; none if the difference is within the noise.
    pub speedup: Option<f64>,
    pub instructions: Option<u64>,
    pub operations: Option<Operations>,
    pub static_operations: Option<Operations>,
    pub code_bytes: Option<u64>,
    pub compile_seconds: Option<f64>,
}

impl Row {
    pub fn fail(&mut self, status: Status, error: &anyhow::Error) {
        let subject = if status == Status::Failed { "the program " } else { "" };
        (self.status, self.problem) = (status, Some(format!("{subject}{error:#}")));
    }
}

impl Report {
    pub fn new(arguments: &Arguments, flags: &BuildFlags, variants: &[Variant]) -> Self {
        let row = |variant: &Variant| Row {
            name: variant.name.clone(),
            description: variant.description.clone(),
            ..Row::default()
        };
        Self {
            llvm: LLVM_MAJOR,
            sources: arguments.sources.iter().map(|source| source.display().to_string()).collect(),
            flags: flags.text(),
            tolerance: arguments.agreement.tolerance,
            absolute_tolerance: arguments.agreement.absolute_tolerance,
            instructions_counted_by: None,
            variants: variants.iter().map(row).collect(),
            notes: Vec::new(),
        }
    }

    /// Sets the speed-ups, and adds the notes that say how to read the figures.
    pub fn conclude(&mut self) {
        let (stock, others) = self.variants.split_first_mut().expect("stock");
        if let Some(base) = &stock.time {
            for row in others.iter_mut().filter(|row| !row.same_code) {
                row.speedup = row.time.as_ref().and_then(|time| time.speedup_over(base));
            }
            let runs = base.runs.len();
            self.notes.push(format!("Time is the median of {runs} runs, ± half the distance between the quartiles."));
            if base.median < SHORT_RUN_SECONDS {
                self.notes.push("These runs are too short to time well; give the program more work.".to_owned());
            }
        }
        self.notes.extend(
            self.instructions_counted_by.map(|by| format!("Instructions were counted by {by}, libraries included.")),
        );
        let tolerances = [("relative", self.tolerance), ("absolute", self.absolute_tolerance)];
        for (kind, amount) in tolerances {
            self.notes.extend(
                amount.map(|amount| format!("Real numbers were checked with the {kind} tolerance {amount:e}.")),
            );
        }
    }

    pub fn has_run(&self) -> bool {
        self.variants[0].status != Status::NotRun
    }
}
