//! Finds the functions that are given one array for two arguments which they take to be distinct.
//!
//! ```text
//!     call transform(a, a, n)        subroutine transform(x, y, n);  y(i) = x(i) + x(i+1) ...
//! ```
//!
//! Fortran and `restrict` forbid that where one of the two is written, yet old programs do it and happen to work. Any
//! change to such a function can let LLVM move a load past a store, so no pass may make one.
//!
//! Inlining removes the call. So the verdict is reached while the callers still stand, and is noted twice: on the
//! function, where it lasts, and on its instructions, which carry it into each function that they are inlined in.

mod accesses;
mod actuals;

use accesses::Accesses;
use actuals::Coincidence;

use crate::llvm::{Block, Function, Routine, Value};

/// The name of the function's attribute, and of the instructions' metadata.
const NOTE: &str = "semel.overlapping-arguments";

/// Why the function must stay as it is, if it must. Notes a new verdict in the IR.
pub fn overlap(function: &Function) -> Option<String> {
    if let Some(reason) = function.routine().note(NOTE) {
        return Some(reason);
    }
    let instructions: Vec<Value> = function.blocks().iter().flat_map(Block::instructions).collect();
    let inlined = || instructions.iter().find_map(|each| each.note(NOTE));
    let reason = offending_call(function, &instructions).or_else(inlined)?;
    function.routine().set_note(NOTE, &reason);
    instructions.iter().filter(|each| !each.is_debug_marker()).for_each(|each| each.set_note(NOTE, &reason));
    Some(reason)
}

/// An earlier verdict says that the function must stay as it is.
pub fn is_noted(routine: Routine) -> bool {
    routine.note(NOTE).is_some()
}

fn offending_call(function: &Function, instructions: &[Value]) -> Option<String> {
    let (routine, parameters) = (function.routine(), function.arguments());
    let is_restricted = |index| routine.parameter_has(index, "noalias");
    // flang 19 writes neither `noalias` nor its own name.
    let is_fortran = || {
        function.producers().iter().any(|producer| producer.contains("flang"))
            || instructions.iter().any(|&each| each.is_simple_access() && accesses::is_of_dummy(each))
    };
    if !(0..parameters.len()).any(is_restricted) && !is_fortran() {
        return None;
    }
    let is_offence = |found: &Coincidence| {
        let [lower, upper] = [found.lower, found.upper]
            .map(|index| Accesses::through(function, parameters[index], is_restricted(index), found.is_described));
        lower.conflict_with(function, &upper, found.gap)
    };
    let (found, caller) = actuals::coincidences(function).into_iter().find(|(found, _)| is_offence(found))?;
    Some(format!(
        "{} passes overlapping memory as arguments {} and {} of {}, which takes them to be distinct and writes one",
        caller.name(),
        found.lower.min(found.upper) + 1,
        found.lower.max(found.upper) + 1,
        routine.name(),
    ))
}
