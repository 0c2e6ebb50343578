//! Brings a loop from the form in which people write it to one that can be read, on a trial copy.

mod channels;
pub mod checks;
mod delays;
mod descriptors;
mod edges;
mod exits;
mod helpers;
mod interior;
mod ranges;
mod readable;
mod short;
mod steady;
pub mod survey;
pub mod trial;
mod variables;
pub mod whole;
mod windows;

use tracing::debug;
use trial::Trial;

use super::declined::Declined;
use super::read::nest;
use crate::llvm::{Function, Loop, Opcode, Value};

/// A step leaves the copy as it is where it does not apply, and gives none if the copy has become unusable.
type Step = fn(&mut Trial) -> Option<()>;

/// In the order in which they run.
const STEPS: &[(&str, Step)] = &[
    // While the copy has the original's variables.
    ("handover", steady::open),
    ("helpers", helpers::inline),
    // The rest need an innermost loop.
    ("windows", windows::unroll),
    // The tests of the next two need their bounds before the loop.
    ("bounds", descriptors::hoist_early),
    ("checks", checks::hoist),
    ("steady", steady::count),
    // The rest need one exit. A loop whose bound is reloaded has no count until this has run.
    ("descriptors", descriptors::hoist),
    ("variables", variables::promote),
    ("interior", interior::assume),
    // While the copy still walks the whole row.
    ("length", short::measure),
    // This and the next split off iterations, after which nothing may be loaded before the fork.
    ("delays", delays::undo),
    ("edges", edges::split),
    // Clamped channels are alike only away from the edges.
    ("channels", channels::merge),
];

/// Cheap tests for the steps that gain in any loop, be it a stencil or not.
const WANTED: &[fn(&Function, Loop) -> bool] =
    &[readable::is_wanted, steady::is_wanted, checks::is_wanted, variables::is_wanted, delays::is_wanted];

/// What a trial could do for a loop, beyond what [`survey`] finds.
#[derive(Clone, Copy, PartialEq)]
pub enum Prospect {
    Nothing,
    /// It can be read as it is. If that gains nothing, it may with its helpers inlined.
    Inlining,
    /// It cannot be read, or only in part, until it is shaped.
    Shaping,
}

/// An error if the loop cannot be read even with its helpers inlined.
pub fn prospect(function: &Function, inner: Loop) -> Result<Prospect, Declined> {
    let body = inner.instructions(function);
    let has_helpers = helpers::growth(function, &body)? > 0;
    let moves =
        |address| !exits::seems_fixed(function, inner, address) && exits::seems_counted(function, inner, address);
    let walks = |each: &Value| match each.opcode() {
        Opcode::Call | Opcode::Invoke => each.operands().any(|operand| operand.ty().is_pointer() && moves(operand)),
        _ => each.address().is_some_and(moves),
    };
    let has_count = || match (inner.latch(function), &exits::branching_out(function, inner)[..]) {
        (Some(latch), &[exiting]) if exiting == latch => {
            exits::seems_counted(function, inner, latch.terminator().operand(0))
        }
        _ => steady::is_wanted(function, inner) || checks::is_wanted(function, inner),
    };
    Ok(if body.len() > nest::MAX_BODY || !has_count() || !body.iter().any(walks) {
        Prospect::Nothing
    } else if WANTED.iter().any(|is_wanted| is_wanted(function, inner))
        || nest::check_instructions(function, &body).is_err()
    {
        Prospect::Shaping
    } else if has_helpers {
        Prospect::Inlining
    } else {
        Prospect::Nothing
    })
}

/// Whether the copy has changed, and is ready to be read.
pub fn run_steps(trial: &mut Trial) -> bool {
    for (name, step) in STEPS {
        if trial.canonicalise().and_then(|()| step(trial)).is_none() {
            debug!(step = name, "the trial copy is unusable");
            return false;
        }
    }
    debug!(done = ?trial.steps, "shaped");
    !trial.steps.is_empty()
}
