//! Sends short rows to the original loop before they pay for any of the prepared copy's tests.

use super::trial::Trial;
use crate::analysis::pressure::Machine;
use crate::llvm::Value;
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest::Nest;

/// Builds the copy's number of iterations, unless a call to the maths library in it repays any test.
pub fn measure(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let machine = Machine::of(function, None);
    let is_costly = |&each: &Value| machine.is_call(each) && !library::is_square_root(function, each);
    let matters =
        |nest: &Nest| !trial.settings.force && nest.trips.as_integer().is_none() && !nest.body.iter().any(is_costly);
    if let Some(nest) = Nest::read(function, trial.copy).ok().filter(matters) {
        trial.length = Some(function.edit(|editor| {
            editor.insert_before(trial.fork);
            editor.expand(nest.trips)
        }));
    }
    Some(())
}
