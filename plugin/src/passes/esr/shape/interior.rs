//! Leaves the first and last rows to the original loop, so that the rest need no test for those boundaries.
//!
//!     for (x...) { if (y > 0) sum += a[y-1][x]; ... }   =>   if (y > 0) for (x...) { sum += a[y-1][x]; ... }

use super::trial::Trial;
use crate::OrderedMap;
use crate::llvm::{Function, Loop, Opcode, Predicate, Value};
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::guess::Guesser;
use crate::passes::esr::read::nest;

/// The operands of an instruction in the loop that test for such a boundary, with their outcomes.
pub fn row_tests(function: &Function, inner: Loop, guesser: &mut Guesser, each: Value) -> Vec<(Value, bool)> {
    let is_condition = |operand: &Value| {
        operand.is_instruction() && operand.ty() == function.integer_type(1) && !inner.defines(function, *operand)
    };
    let operands = each.operands().filter(|_| each.opcode() != Opcode::PHI).filter(is_condition);
    operands.filter_map(|condition| Some((condition, guesser.steady(condition)?))).collect()
}

/// None if the copy has become unusable.
pub fn assume(trial: &mut Trial) -> Option<()> {
    let (function, inner) = (trial.function, trial.copy);
    let (body, mut guesser) = (inner.instructions(function), Guesser::new(function, &nest::levels(function, inner)));
    let tests = body.iter().flat_map(|&each| row_tests(function, inner, &mut guesser, each));
    let is_known = |condition: Value| function.block_dominates(home(condition), home(trial.fork));
    let tests: OrderedMap<_, _> = tests.filter(|&(condition, _)| is_known(condition)).collect();
    if tests.is_empty() {
        return Some(());
    }
    function.edit(|editor| {
        let build = Builder { function, editor };
        build.insert_before(trial.fork);
        for (&condition, &outcome) in &tests {
            trial.require(build, build.compare(Predicate::EQ, condition, build.truth(outcome)));
        }
        for &each in &body {
            for (index, operand) in each.operands().enumerate().collect::<Vec<_>>() {
                tests.get(&operand).inspect(|&&outcome| build.set_operand(each, index, build.truth(outcome)));
            }
        }
    });
    trial.steps.push("left its first and last rows as they are");
    trial.fold()
}
