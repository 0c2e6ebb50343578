//! `SEMEL_LOG`: the passes' decisions, traced to standard error.
//!
//! Its value is a level such as `debug`, or a list of modules with levels, as in `semel::passes::esr::decide=debug`.

use std::sync::OnceLock;

use tracing::{Dispatch, debug_span, dispatcher};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::llvm::Function;

const VARIABLE: &str = "SEMEL_LOG";

fn subscriber() -> Option<Dispatch> {
    let wanted = std::env::var(VARIABLE).ok().filter(|text| !text.is_empty())?;
    // A bare word that is no level would be taken for a module, and so trace nothing.
    let names_something =
        |item: &str| item.starts_with("semel") || item.parse::<tracing::level_filters::LevelFilter>().is_ok();
    let Some(filter) = wanted.parse::<Targets>().ok().filter(|_| wanted.split(',').all(names_something)) else {
        eprintln!(
            "semel: warning: {VARIABLE}='{wanted}' is ignored; give a level such as debug, or semel::MODULE=LEVEL"
        );
        return None;
    };
    let lines = tracing_subscriber::fmt::layer().without_time().with_target(false).with_writer(std::io::stderr);
    Some(tracing_subscriber::registry().with(lines).with(filter).into())
}

/// Runs a pass. The subscriber is not made the process's, since a host may have one of its own.
pub fn traced(pass: &str, function: &Function, run: impl FnOnce()) {
    static SUBSCRIBER: OnceLock<Option<Dispatch>> = OnceLock::new();
    let Some(subscriber) = SUBSCRIBER.get_or_init(subscriber) else { return run() };
    dispatcher::with_default(subscriber, || {
        debug_span!("pass", name = %pass, function = %function.name()).in_scope(run)
    });
}
