//! Runs a child to its end, and leaves nothing of it behind: not after a time limit, nor after Ctrl-C.

use std::ffi::CStr;
use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fmt, fs, io, mem, ptr, thread};

use super::{check_interrupt, contents, memory_file};

/// How soon a time limit or Ctrl-C takes effect.
const POLL: Duration = Duration::from_millis(20);
/// Output collects in memory, so a program that prints for ever must be stopped.
const MAX_OUTPUT_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Exited(i32),
    Killed(i32),
    OutOfTime(Duration),
    TooMuchOutput,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Killed(signal) => {
                // SAFETY: the result is a C string that lasts until this thread's next call.
                let name = unsafe { CStr::from_ptr(libc::strsignal(signal)) };
                write!(f, "was killed by signal {signal} ({})", name.to_string_lossy())
            }
            Self::OutOfTime(limit) => write!(f, "did not end within the time limit of {} s", limit.as_secs_f64()),
            Self::TooMuchOutput => write!(f, "printed more than {} MiB", MAX_OUTPUT_BYTES >> 20),
        }
    }
}

pub struct Finished {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub seconds: f64,
    /// User and system time, with that of its own children.
    pub cpu_seconds: f64,
}

/// Runs the command in a process group of its own, and collects its output.
pub fn run(command: &mut Command, limit: Option<Duration>) -> io::Result<Finished> {
    check_interrupt()?;
    tracing::debug!("{command:?}");
    let (stdout, stderr) = (memory_file()?, memory_file()?);
    command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).process_group(0);
    // SAFETY: both are plain system calls, which are allowed between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            Ok(())
        })
    };

    let start = Instant::now();
    let child = command.spawn()?.id() as libc::pid_t;
    let (stopped, end) = watch(child, [&stdout, &stderr], start, limit);
    let (ending, cpu_seconds) = reap(child);
    check_interrupt()?;
    let (ending, seconds) = (stopped.unwrap_or(ending), (end - start).as_secs_f64());
    let stdout = if stopped.is_some() { Vec::new() } else { contents(&stdout)? };
    Ok(Finished { ending, stdout, stderr: contents(&stderr)?, seconds, cpu_seconds })
}

/// Waits until the child has ended or must be stopped, then kills its group. Returns why it was stopped, and when
/// it ended. The child is not reaped before that, so its number cannot have passed to another process.
fn watch(
    child: libc::pid_t,
    outputs: [&File; 2],
    start: Instant,
    limit: Option<Duration>,
) -> (Option<Ending>, Instant) {
    let (alive, ended) = mpsc::channel::<()>();
    let waiter = thread::spawn(move || {
        // SAFETY: all zeros is a valid `siginfo_t`, which the call only writes.
        while unsafe { libc::waitid(libc::P_PID, child as u32, &mut mem::zeroed(), libc::WEXITED | libc::WNOWAIT) } != 0
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
        drop(alive);
        Instant::now()
    });
    let is_too_long = |file: &File| file.metadata().is_ok_and(|file| file.len() > MAX_OUTPUT_BYTES);
    let mut stopped = None;
    while stopped.is_none()
        && check_interrupt().is_ok()
        && ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout)
    {
        let late = limit.filter(|&limit| start.elapsed() > limit).map(Ending::OutOfTime);
        stopped = late.or(outputs.into_iter().any(is_too_long).then_some(Ending::TooMuchOutput));
    }
    kill(-child);
    kill(child);
    (stopped, waiter.join().expect("the waiter does not panic"))
}

fn kill(process: libc::pid_t) {
    // SAFETY: the call takes no pointer.
    unsafe { libc::kill(process, libc::SIGKILL) };
}

fn reap(child: libc::pid_t) -> (Ending, f64) {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and the call only writes it and the status.
    let usage = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        libc::wait4(child, &mut status, 0, &mut usage);
        usage
    };
    let ending = match libc::WIFEXITED(status) {
        true => Ending::Exited(libc::WEXITSTATUS(status)),
        false => Ending::Killed(libc::WTERMSIG(status)),
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    (ending, seconds(usage.ru_utime) + seconds(usage.ru_stime))
}

/// While this lives, descendants that lose their parent become our children; at its end they are killed.
/// That catches the ones that left their process group.
pub struct Orphans {
    /// A shell that ran `exec semel` leaves us its own children, which are not ours to end.
    inherited: Vec<libc::pid_t>,
}

impl Orphans {
    pub fn adopt() -> Self {
        // SAFETY: the call takes no pointer.
        unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1) };
        Self { inherited: children() }
    }
}

impl Drop for Orphans {
    fn drop(&mut self) {
        // The children of each become ours in turn.
        while let Some(orphan) = children().into_iter().find(|child| !self.inherited.contains(child)) {
            kill(orphan);
            // SAFETY: a null pointer asks for no status.
            if unsafe { libc::waitpid(orphan, ptr::null_mut(), 0) } == -1 {
                self.inherited.push(orphan);
            }
        }
    }
}

fn children() -> Vec<libc::pid_t> {
    let as_child = |entry: fs::DirEntry| {
        let process = entry.file_name().to_str()?.parse().ok()?;
        let stat = fs::read(entry.path().join("stat")).ok()?;
        let parent: u32 = String::from_utf8_lossy(&stat).rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?;
        (parent == std::process::id()).then_some(process)
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(as_child).collect()
}
