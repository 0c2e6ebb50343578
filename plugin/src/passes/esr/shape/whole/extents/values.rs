//! Which values of an extent deserve a version: those that a profile shows, else those that the module's calls pass,
//! and failing both the common ones.

use super::MAX_EXTENT;
use super::form::Variable;
use super::sign::Candidate;
use crate::OrderedSet;
use crate::llvm::{Function, Opcode, Type, Value};

/// The likeliest first: components of a state or a vector, and channels of a picture.
const COMMON: [i64; 2] = [4, 3];
/// A nest of at most so many instructions also gets a version for pairs of reals, or for one channel of integers.
const MAX_FOR_RARE: usize = 48;
/// The most values for one extent.
const MAX_VALUES: usize = 4;
/// How far a profile's mean may lie from a whole number, and still be taken for that number.
const MEAN_TOLERANCE: f64 = 0.2;
/// The calls that are followed in search of constants.
const MAX_CALLS: usize = 64;

/// The likeliest first. `first` is the value of another extent of the same nest.
pub fn likely(function: &Function, candidate: &Candidate, first: Option<i64>) -> Vec<i64> {
    let is_small = |extent: &i64| (1..=MAX_EXTENT).contains(extent);
    match mean_trips(function, candidate) {
        Some(mean) if mean > MAX_EXTENT as f64 + MEAN_TOLERANCE => return Vec::new(),
        Some(mean) if (mean - mean.round()).abs() <= MEAN_TOLERANCE => return vec![(mean.round() as i64).max(1)],
        _ => {}
    }
    let (passed, is_all) = passed(function, candidate);
    let mut extents: OrderedSet<_> = passed.iter().copied().filter(is_small).collect();
    // What is large in one call is a width, and is not small in others.
    if !is_all && passed.iter().all(is_small) {
        match first {
            Some(first) => extents.extend([first].into_iter().filter(|&first| first > 2)),
            None => extents.extend(COMMON.into_iter().chain(rare(function, candidate))),
        }
    }
    extents.into_iter().take(if first.is_some() { 1 } else { MAX_VALUES }).collect()
}

fn rare(function: &Function, candidate: &Candidate) -> Option<i64> {
    let body = candidate.nest.instructions(function);
    let loads =
        |is_of_kind: fn(&Type) -> bool| body.iter().any(|each| each.opcode() == Opcode::Load && is_of_kind(&each.ty()));
    match body.len() {
        size if size > MAX_FOR_RARE => None,
        _ if loads(Type::is_float) => Some(2),
        _ => loads(Type::is_integer).then_some(1),
    }
}

/// Of the busiest short loop, if there is a profile.
fn mean_trips(function: &Function, candidate: &Candidate) -> Option<f64> {
    if !function.has_profile() {
        return None;
    }
    let by_frequency = |a: &_, b: &_| function.frequency(*a).total_cmp(&function.frequency(*b));
    let header = candidate.short.iter().map(|each| each.header).max_by(by_frequency)?;
    let short = function.loop_of(header)?;
    let entering: OrderedSet<_> =
        header.predecessors().into_iter().filter(|&from| !short.contains(function, from)).collect();
    let entries: f64 = entering.into_iter().map(|from| function.edge_frequency(from, header)).sum();
    (entries > 0.0).then(|| function.frequency(header) / entries)
}

/// The extents that the module's calls give as constants, and whether there can be no other.
fn passed(function: &Function, candidate: &Candidate) -> (Vec<i64>, bool) {
    let (parameter, is_address) = match candidate.extent.variable {
        Some(Variable::Is(value)) => (value, false),
        Some(Variable::At(address)) => (address, true),
        None => return (Vec::new(), false),
    };
    let (mut found, mut is_all) = (Vec::new(), function.is_internal());
    let (mut work, mut calls_left) = (vec![(function.routine(), parameter)], MAX_CALLS);
    while let Some((routine, value)) = work.pop() {
        let constant = if is_address { constant_at(value) } else { value.as_integer() };
        if let Some(constant) = constant {
            found.extend(constant.checked_add(candidate.extent.offset));
            continue;
        }
        // A variable's first value says nothing of its later ones, nor does a caller of its own callers.
        is_all &= value == parameter && value.is_argument();
        let Some(index) = routine.parameters().iter().position(|&each| each == value) else { continue };
        let calls = routine.calls();
        is_all &= (1..=calls_left).contains(&calls.len());
        for call in calls.into_iter().filter(|call| index < call.argument_count()).take(calls_left) {
            calls_left -= 1;
            work.extend(call.routine().map(|caller| (caller, call.operand(index))));
        }
    }
    (found, is_all && !is_address)
}

/// The one constant that a variable is given, as when Fortran passes a constant by reference.
fn constant_at(address: Value) -> Option<i64> {
    if address.opcode() != Opcode::Alloca {
        return address.initial_value()?.as_integer().filter(|&value| value != 0);
    }
    let mut stores = address.users().into_iter().filter(|user| user.opcode() == Opcode::Store);
    let first = stores.next()?.operand(0);
    first.as_integer().filter(|_| stores.all(|store| store.operand(0) == first))
}
