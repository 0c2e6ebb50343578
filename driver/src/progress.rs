//! Progress on standard error: one line that changes on a terminal, and a line for each step elsewhere.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use tracing::Level;

const ERASE_LINE: &str = "\r\x1b[K";
/// A line that wraps cannot be erased.
const MAX_WIDTH: usize = 78;
static ON_SCREEN: AtomicBool = AtomicBool::new(false);

pub fn start(level: Level) {
    let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
    log.without_time().with_target(false).with_level(false).log_internal_errors(false).init();
}

pub fn show(step: impl Display) {
    if io::stderr().is_terminal() && tracing::enabled!(Level::INFO) && !tracing::enabled!(Level::DEBUG) {
        ON_SCREEN.store(true, Ordering::Relaxed);
        _ = write!(io::stderr(), "{ERASE_LINE}{:.MAX_WIDTH$}", format!("semel: {step}"));
    } else {
        tracing::info!("semel: {step}");
    }
}

pub fn clear() {
    if ON_SCREEN.swap(false, Ordering::Relaxed) {
        _ = write!(io::stderr(), "{ERASE_LINE}");
    }
}
