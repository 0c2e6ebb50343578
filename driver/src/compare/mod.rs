//! `semel compare`: builds one program in several ways, checks that each does the same, and measures them.

mod agreement;
mod build;
mod counts;
mod execute;
mod html;
mod pipeline;
mod report;
mod table;
mod timing;
mod variant;

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};

use self::build::{Builder, Built};
use self::execute::Runner;
use self::report::{Report, Row, Status};
use self::timing::Times;
use self::variant::{Method, Variant};
use crate::flags::BuildFlags;
use crate::reporting::Reporting;
use crate::scratch::Scratch;
use crate::{progress, system};

#[derive(clap::Args)]
pub struct Arguments {
    /// C, C++, Fortran or IR files, each Fortran module before its users; objects and libraries are only linked
    #[arg(required = true)]
    sources: Vec<PathBuf>,
    /// Flags for the compilers and the linker; -O2 is added if they name no level
    #[arg(last = true)]
    flags: Vec<OsString>,
    #[command(flatten)]
    reporting: Reporting,
    /// Also build with this pipeline, written as for semel-opt -passes=
    #[arg(long = "variant", value_name = "NAME=PIPELINE", value_parser = Variant::parse)]
    variants: Vec<Variant>,
    /// Of the built-in variants, build only stock and these: semel, no-gvn-licm, replaced, newgvn, gcc
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Measurements to leave out
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    skip: Vec<Measurement>,
    /// Timed runs of each variant
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = clap::value_parser!(u32).range(timing::MIN_RUNS..))]
    runs: u32,
    /// Variants to build at once [default: the number of processors]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten, next_help_heading = "Running the program")]
    running: execute::Arguments,
    #[command(flatten, next_help_heading = "Checking its output")]
    agreement: agreement::Rules,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Measurement {
    Time,
    Instructions,
    Operations,
}

impl Arguments {
    fn wants(&self, measurement: Measurement) -> bool {
        !self.skip.contains(&measurement)
    }
}

pub fn run(arguments: &Arguments, plugin: &Path) -> Result<()> {
    arguments.reporting.start(&[&arguments.sources[..], arguments.running.input.as_slice()].concat())?;
    let input = arguments.running.read_input()?;
    let scratch = Scratch::new()?;
    let flags = BuildFlags::new(&arguments.flags);
    let mut builder = Builder::new(&arguments.sources, &flags, plugin, &scratch)?;
    let variants = variant::choose(&arguments.only, &arguments.variants, builder.has_gcc())?;
    builder.prepare(&variants, arguments.wants(Measurement::Operations))?;

    let mut report = Report::new(arguments, &flags, &variants);
    let built = build_all(&builder, &variants, arguments.jobs, &mut report.variants)?;
    let stock = built[0].as_ref().expect("its failure is an error");
    if let Some(reason) = stock.why_not_linked {
        report.notes.push(format!("{reason}, so nothing was run and the figures are static."));
    } else {
        let runner = Runner::new(&arguments.running, &input, &scratch)?;
        measure(arguments, &runner, &built, &mut report)?;
    }
    system::check_interrupt()?;
    report.conclude();
    arguments.reporting.report(&report, table::text, html::page)?;

    // Another compiler may round or print differently, and refuse our flags.
    let ours = variants.iter().zip(&report.variants).filter(|(variant, _)| variant.method != Method::Gcc);
    let failed = ours.filter_map(|(_, row)| Some(format!("{}: {}", row.name, row.problem.as_ref()?)));
    failed.reduce(|all, next| all + "\n" + &next).map_or(Ok(()), |problems| Err(anyhow!(problems)))
}

fn build_all(
    builder: &Builder,
    variants: &[Variant],
    jobs: Option<NonZero<usize>>,
    rows: &mut [Row],
) -> Result<Vec<Option<Built>>> {
    let build = |index: usize| {
        progress::show(format_args!("building {} ({} of {})", variants[index].name, index + 1, variants.len()));
        builder.build(&variants[index], index)
    };
    // A mistake in the program shows in the first; there is no point in starting the others.
    let mut results = vec![Some(Ok(build(0)?))];
    results.resize_with(variants.len(), || None);
    let queue = Mutex::new(results.iter_mut().enumerate().skip(1));
    let next = || queue.lock().expect("no panic while it is held").next();
    let jobs = jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    thread::scope(|scope| {
        for _ in 0..jobs.min(variants.len()) {
            scope.spawn(|| {
                while let Some((index, result)) = next().filter(|_| system::check_interrupt().is_ok()) {
                    *result = Some(build(index));
                }
            });
        }
    });
    system::check_interrupt()?;

    let record = |(result, row): (Result<Built>, &mut Row)| {
        let built = result.map_err(|error| row.fail(Status::NotBuilt, &error)).ok()?;
        row.code_bytes = Some(built.code_bytes);
        row.compile_seconds = Some(built.compile_seconds);
        row.static_operations.clone_from(&built.static_operations);
        Some(built)
    };
    Ok(results.into_iter().flatten().zip(rows).map(record).collect())
}

/// A variant that goes wrong drops out, with its problem in its row. If stock does, there is nothing to compare.
fn measure(arguments: &Arguments, runner: &Runner, built: &[Option<Built>], report: &mut Report) -> Result<()> {
    let rules = &arguments.agreement;
    let mut running: Vec<_> =
        built.iter().enumerate().filter_map(|(index, built)| Some((index, built.as_ref()?))).collect();
    let stock = running[0].1;
    let blame = "the program, built by stock LLVM,";
    progress::show("running stock");
    let expected = runner.run(&stock.program).map_err(|error| anyhow!("{blame} {error:#}"))?.outputs;

    // The first round warms the caches and is not timed. Each starts with another variant, so that drift hits all alike.
    let rounds = if arguments.wants(Measurement::Time) { arguments.runs as usize } else { 0 };
    let mut samples = vec![Vec::new(); built.len()];
    for round in 0..=rounds {
        progress::show(if round == 0 {
            "checking the outputs".to_owned()
        } else {
            format!("timing, round {round} of {rounds}")
        });
        for &(index, built) in running.iter().cycle().skip(round).take(running.len()) {
            let row = &mut report.variants[index];
            match runner.run(&built.program) {
                Err(error) if index == 0 => return Err(anyhow!("{blame} {error:#}")),
                Err(error) => row.fail(Status::Failed, &error),
                Ok(run) => match rules.compare(&expected, &run.outputs) {
                    Err(error) if index == 0 => {
                        return Err(error).context("the program's output changes from run to run (see --ignore-lines)");
                    }
                    Err(error) => row.fail(Status::Differs, &error),
                    Ok(status) => {
                        row.status = row.status.max(status);
                        samples[index].push(run.time);
                    }
                },
            }
        }
        running.retain(|&(index, _)| report.variants[index].problem.is_none());
        system::check_interrupt()?;
    }

    for &(index, built) in &running {
        let row = &mut report.variants[index];
        row.same_code = index != 0 && std::fs::read(&built.program)? == std::fs::read(&stock.program)?;
        row.time = (rounds > 0).then(|| Times::new(&samples[index][1..]));
        if arguments.wants(Measurement::Instructions) {
            progress::show(format_args!("counting the instructions of {}", row.name));
            let counted = runner.count_instructions(&built.program);
            let counted = noted(counted, "instructions", &row.name, &mut report.notes);
            row.instructions = counted.map(|(count, _)| count);
            report.instructions_counted_by = report.instructions_counted_by.or(counted.map(|(_, by)| by));
        }
        if let Some(program) = &built.counting_program {
            progress::show(format_args!("counting the IR operations of {}", row.name));
            row.operations = noted(runner.count_operations(program), "IR operations", &row.name, &mut report.notes);
        }
    }
    Ok(())
}

/// A count that cannot be had is a gap in the report, not an error. Each reason is given once.
fn noted<T>(result: Result<T>, what: &str, variant: &str, notes: &mut Vec<String>) -> Option<T> {
    let note = |error| {
        let reason = format!("{error:#}");
        if !notes.iter().any(|note| note.ends_with(&reason)) {
            notes.push(format!("No count of {what} for {variant} (nor others where it is missing): {reason}"));
        }
    };
    result.map_err(note).ok()
}

fn non_negative(text: &str) -> Result<f64> {
    let number: f64 = text.parse()?;
    ensure!(number.is_finite() && number >= 0.0, "it must be a number that is not negative");
    Ok(number)
}
