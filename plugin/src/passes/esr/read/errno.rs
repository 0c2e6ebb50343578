//! How a loop with fewer calls to the maths library still leaves it as the original would.

use super::library::have_two_codes;
use super::library::{Errors, errors, is_square_root, may_be_errno};
use super::nest::Nest;
use super::streams::Streams;
use super::trust;
use crate::llvm::{Function, Value};

/// A walk of this many elements does not fit inside `errno`.
pub const TRIPS_PAST_ERRNO: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Errno {
    /// No call sets it.
    Untouched,
    /// Every call can only set one and the same code, so their order and number do not matter.
    OneCode,
    /// Every call is `sqrt`. The loop uses the instruction, which vectorises, and sets `errno` at its end.
    Deferred,
    /// Once a result looks like an error, the rest of the row repeats its calls in their original order.
    Replayed,
    /// Something else in the loop may read or write it, so every call stays.
    Observed,
}

/// The instruction may read or write `errno`.
pub fn may_touch(function: &Function, instruction: Value) -> bool {
    let touches_memory = instruction.may_read_memory() || instruction.may_write_memory();
    if instruction.is_simple_access() {
        may_be_errno(function, instruction)
    } else {
        touches_memory && !instruction.is_marker() && !trust::is_own(instruction)
    }
}

/// The access is part of a row that is too long to be `errno`, given [`TRIPS_PAST_ERRNO`] iterations.
pub fn walks_past(streams: &Streams, access: Value) -> bool {
    let row = streams
        .place(access)
        .map(|(row, _)| &streams.rows[row])
        .filter(|row| row.is_anchored && access.is_simple_access());
    row.and_then(|row| row.source.affine()?.1.as_integer()).is_some_and(|step| step != 0)
}

impl Errno {
    /// Calls may be kept across the instruction, which runs between rows. A kept call does not set `errno` again, so
    /// nothing else may have been written there since it did.
    pub fn survives(self, nest: &Nest, between: Value) -> bool {
        let sets_same_code = |other: Errors| {
            !have_two_codes(nest.body.iter().filter_map(|&each| errors(nest.function, each)).chain([other]))
        };
        // A replayed loop keeps no row in which a call has failed.
        matches!(self, Self::Untouched | Self::Replayed)
            || !(between.may_write_memory() && may_touch(nest.function, between))
            || self != Self::Observed && errors(nest.function, between).is_some_and(sets_same_code)
    }

    pub fn of(nest: &Nest, streams: &Streams) -> Self {
        let function = nest.function;
        let calls: Vec<_> = nest.body.iter().filter_map(|&each| Some((each, errors(function, each)?))).collect();
        let observes =
            |&each: &Value| may_touch(function, each) && errors(function, each).is_none() && !walks_past(streams, each);
        if calls.is_empty() {
            Self::Untouched
        } else if nest.body.iter().any(observes) {
            Self::Observed
        } else if calls.iter().all(|&(call, _)| is_square_root(function, call)) {
            Self::Deferred
        } else if !have_two_codes(calls.iter().map(|&(_, errors)| errors)) {
            Self::OneCode
        } else if calls.iter().all(|(_, errors)| errors.is_direct) {
            Self::Replayed
        } else {
            Self::Observed
        }
    }
}
