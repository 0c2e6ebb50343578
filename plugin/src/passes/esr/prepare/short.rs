//! Sends short rows to the original loop before they pay for any of the prepared copy's tests.

use super::{Trial, settle};
use crate::analysis::pressure::Machine;
use crate::llvm::{Loop, Predicate, Value};
use crate::passes::esr::nest::Nest;
use crate::passes::esr::surgery::{Builder, Outline};
use crate::passes::esr::{errno, guard};

const MIN_TRIPS: i64 = 16;

/// Builds the copy's number of iterations, unless a call to the maths library in it repays any test.
pub fn length(trial: &Trial) -> Option<Value> {
    let function = trial.function;
    let nest = Nest::read(function, trial.copy).ok().filter(|nest| nest.trips.as_integer().is_none())?;
    let machine = Machine::of(function, None);
    let is_costly = |&each: &Value| machine.is_call(each) && !errno::is_square_root(function, each);
    (!nest.body.iter().any(is_costly)).then_some(())?;
    Some(function.edit(|editor| {
        editor.insert_before(trial.fork);
        editor.expand(nest.trips)
    }))
}

/// Tests the length before the outermost loop in which it stays the same. The fork remains.
pub fn bypass(trial: &Trial, length: Value) {
    let function = trial.function;
    let is_fit = |&&outer: &&Loop| {
        function.loop_of(outer.header) == Some(outer)
            && !outer.defines(function, length)
            && outer.canonicalise(function)
            && guard::is_copyable(function, outer)
    };
    let outline = trial.around.iter().take_while(is_fit).last().and_then(|&outer| Outline::of(function, outer));
    function.edit(|editor| {
        let build = Builder { function, editor };
        build.insert_before(outline.as_ref().map_or(trial.fork, |outline| outline.entry));
        let is_long = build.freeze(build.compare(Predicate::UGE, length, build.index(MIN_TRIPS)));
        if let Some(outline) = outline {
            settle(build, build.version(&outline, is_long).0.of(trial.fork), true);
        } else {
            build.bypass(trial.fork, is_long, trial.fork.successor(0));
        }
    });
}
