//! Runs a built program: for its output and time, or to count what it executes.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::agreement::Output;
use super::counts::Operations;
use super::timing::Sample;
use crate::flags::joined;
use crate::scratch::{Scratch, quotation};
use crate::system::{self, Counter, Ending, Finished};
use crate::toolchain::on_path;

/// How much longer than the time limit a run may take while it is being counted.
const COUNTING_SLOWDOWN: u32 = 100;

#[derive(clap::Args)]
#[group(id = "running")]
pub struct Arguments {
    /// The program's arguments, split as by a shell
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = split)]
    args: Option<Words>,
    /// A file for its standard input, or - for semel's own
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Seconds after which a run is stopped
    #[arg(long, alias = "timeout", value_name = "SECONDS", default_value = "60", value_parser = duration)]
    time_limit: Duration,
    /// The exit status of a good run
    #[arg(long, value_name = "N", default_value_t = 0)]
    exit_status: u8,
    /// A file that the program writes, to be checked like its standard output
    #[arg(long = "output-file", value_name = "FILE")]
    output_files: Vec<PathBuf>,
}

#[derive(Clone)]
struct Words(Vec<OsString>);

fn split(text: &str) -> Result<Words> {
    Ok(Words(shlex::split(text).context("a quote is not closed")?.into_iter().map(OsString::from).collect()))
}

fn duration(text: &str) -> Result<Duration> {
    let seconds = Duration::try_from_secs_f64(super::non_negative(text)?)?;
    ensure!(!seconds.is_zero(), "it must be more than zero");
    Ok(seconds)
}

impl Arguments {
    /// Read once, so that a pipe can feed every run.
    pub fn read_input(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(path) = &self.input {
            let read = match path == "-" {
                true => io::stdin().read_to_end(&mut bytes),
                false => File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)),
            };
            read.with_context(|| format!("cannot read the input '{}'", path.display()))?;
        }
        Ok(bytes)
    }
}

pub struct Run {
    pub outputs: Vec<Output>,
    pub time: Sample,
}

pub struct Runner<'a> {
    arguments: &'a Arguments,
    input: PathBuf,
    scratch: &'a Scratch,
}

impl<'a> Runner<'a> {
    pub fn new(arguments: &'a Arguments, input: &[u8], scratch: &'a Scratch) -> Result<Self> {
        Ok(Self { arguments, input: scratch.write("input", input)?, scratch })
    }

    /// Every variant gets the same name, since programs print it.
    fn command(&self, program: &Path) -> Command {
        let mut command = self.scratch.command(program);
        command.arg0("program");
        command
    }

    /// An error continues a sentence about the program.
    fn finish(&self, command: &mut Command, slowdown: u32) -> Result<Finished> {
        command.args(self.arguments.args.iter().flat_map(|words| &words.0)).stdin(File::open(&self.input)?);
        let limit = self.arguments.time_limit.saturating_mul(slowdown);
        let finished = system::run(command, Some(limit)).context("cannot be started")?;
        let hint = match finished.ending {
            Ending::Exited(status) if status == i32::from(self.arguments.exit_status) => return Ok(finished),
            Ending::Exited(_) => " (see --args, --input and --exit-status)",
            Ending::OutOfTime(_) => " (see --time-limit)",
            Ending::Killed(_) | Ending::TooMuchOutput => "",
        };
        bail!("{}{hint}{}", finished.ending, quotation(&finished.stderr))
    }

    pub fn run(&self, program: &Path) -> Result<Run> {
        let files = &self.arguments.output_files;
        let written = |file: &PathBuf| fs::metadata(file).and_then(|file| file.modified()).ok();
        // Back-dated rather than removed: it is the user's, and the next write may come within the clock's tick.
        for file in files {
            let earlier = written(file).map(|time| time - Duration::from_secs(2));
            _ = earlier.map(|time| File::open(file).and_then(|file| file.set_modified(time)));
        }
        let before: Vec<_> = files.iter().map(written).collect();
        let finished = self.finish(&mut self.command(program), 1)?;

        let mut outputs = vec![Output { name: "standard output".to_owned(), bytes: finished.stdout }];
        for (file, before) in files.iter().zip(before) {
            let name = format!("'{}'", file.display());
            ensure!(written(file).is_some_and(|now| Some(now) != before), "did not write {name}");
            outputs.push(Output { bytes: fs::read(file).with_context(|| format!("left {name} unreadable"))?, name });
        }
        Ok(Run { outputs, time: Sample { seconds: finished.seconds, cpu_seconds: finished.cpu_seconds } })
    }

    /// Returns the count, and who counted.
    pub fn count_instructions(&self, program: &Path) -> Result<(u64, &'static str)> {
        if let Ok(counter) = Counter::of_instructions() {
            self.finish(&mut self.command(program), 1).map_err(|error| anyhow!("the program {error:#}"))?;
            if let count @ 1.. = counter.read()? {
                return Ok((count, "the processor"));
            }
        }
        let valgrind =
            on_path("valgrind").context("this machine gives no access to counters; install the package valgrind")?;
        let file = self.scratch.write("instructions", b"")?;
        let mut command = self.scratch.command(valgrind);
        command.args(["-q", "--tool=cachegrind", "--cache-sim=no", "--vgdb=no", "--log-file=/dev/null"]);
        // Valgrind reads `%` as the start of a placeholder.
        command.arg(joined("--cachegrind-out-file=", file.display().to_string().replace('%', "%%"))).arg(program);
        self.finish(&mut command, COUNTING_SLOWDOWN)
            .map_err(|error| anyhow!("under valgrind, which knows no AVX-512, the program {error:#}"))?;
        let text = fs::read(file)?;
        let count =
            String::from_utf8_lossy(&text).lines().find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok());
        Ok((count.context("valgrind gave none")?, "valgrind"))
    }

    pub fn count_operations(&self, program: &Path) -> Result<Operations> {
        // In memory, so that a full disk cannot cut the counts short.
        let counts = system::memory_file()?;
        let mut command = self.command(program);
        command.env("SEMEL_COUNTS", format!("/proc/{}/fd/{}", std::process::id(), counts.as_raw_fd()));
        self.finish(&mut command, COUNTING_SLOWDOWN)
            .map_err(|error| anyhow!("with counters, the program {error:#}"))?;
        let text = system::contents(&counts)?;
        ensure!(!text.is_empty(), "the program ran none of the sources' code, or ended through _exit");
        Operations::parse(&text)
    }
}
