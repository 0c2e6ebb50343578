//! Calls that are pure but for `errno`, and how a loop with fewer of them still leaves it as the original would.

use super::nest::Nest;
use super::streams::{Streams, accessed_type};
use super::trust;
use crate::llvm::{Block, Function, Metadata, Opcode, Value};

/// How deep the program's own functions are searched for the library calls in them.
const MAX_CALL_DEPTH: usize = 2;
const MAX_CALLEE_SIZE: usize = 256;
/// A walk of this many elements does not fit inside `errno`.
pub const TRIPS_PAST_ERRNO: u64 = 5;

/// What a call may do to `errno`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errors {
    domain: bool,
    range: bool,
    /// A result of zero, or a subnormal one, may be an error; an infinity or a NaN always may.
    pub underflows: bool,
    /// The result of the call is the library's own, and so shows whether it failed.
    is_direct: bool,
}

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

/// For a call whose only effect is on `errno`.
pub fn errors(function: &Function, call: Value) -> Option<Errors> {
    (call.opcode() == Opcode::Call && call.may_write_memory()).then(|| errors_within(function, call, 0))?
}

fn errors_within(function: &Function, call: Value, depth: usize) -> Option<Errors> {
    (call.opcode() == Opcode::Call && !call.is_special_call()).then_some(())?;
    if let Some(name) = function.library_function(call) {
        return of_any_precision(&name);
    }
    let body = if depth < MAX_CALL_DEPTH { call.callee_body() } else { Vec::new() };
    (1..=MAX_CALLEE_SIZE).contains(&body.len()).then_some(())?;
    let mut effects = body.into_iter().filter(|each| each.may_read_memory() || each.has_side_effects());
    effects.try_fold(Errors::default(), |all, each| {
        let Errors { domain, range, .. } = errors_within(function, each, depth + 1)?;
        Some(Errors { domain: all.domain || domain, range: all.range || range, ..all })
    })
}

fn of_any_precision(name: &str) -> Option<Errors> {
    of_library(name).or_else(|| of_library(name.strip_suffix(['f', 'l'])?))
}

/// Tells alias analysis that `errno` is no member of the program's structs. LLVM then keeps the `int` sizes of a grid
/// class in registers across calls to the maths library, and the loops over the grid have a length and a stride.
pub fn tag_calls(function: &Function) {
    let all: Vec<_> = function.blocks().iter().flat_map(Block::instructions).collect();
    let sets_errno = |call: &&Value| {
        call.opcode() == Opcode::Call
            && call.may_write_memory()
            && function.library_function(**call).is_some_and(|name| of_any_precision(&name).is_some())
    };
    let calls: Vec<_> = all.iter().filter(sets_errno).collect();
    let int_type = |each: &Value| int_member(*each).filter(|_| each.opcode() == Opcode::Load);
    let Some(int) = calls.first().and_then(|_| all.iter().find_map(int_type)) else { return };
    let (beside, start) = (function.as_value(), Metadata::constant(function.zero(function.integer_type(64))));
    let holder = Metadata::node(beside, &[Metadata::string(beside, "semel.errno"), int, start]);
    let tag = Metadata::node(beside, &[holder, int, start]);
    function.edit(|editor| calls.into_iter().for_each(|&call| editor.set_metadata(call, "tbaa", Some(tag))));
}

/// The type in the access's tag, if that says that it is a member of a struct, of type `int`.
fn int_member(access: Value) -> Option<Metadata> {
    let tag = access.metadata("tbaa")?;
    let (whole, member) = (tag.operand(0)?, tag.operand(1)?);
    let is_member = whole.is_node() && whole != member && tag.operand(2).is_some();
    (is_member && member.operand(0)?.as_text()? == "int").then_some(member)
}

/// The target's C library has a function that gives the address of `errno`.
pub fn has_address(function: &Function) -> bool {
    let triple = function.triple();
    triple.contains("-linux") && !triple.contains("android") && !function.module_has_variable("__errno_location")
}

/// The load or store may be of `errno`.
pub fn may_be_at(function: &Function, access: Value) -> bool {
    let (ty, address) = (accessed_type(access), access.address().expect("a load or a store"));
    let object = address.underlying_object();
    let is_other_type = int_member(access).is_some() || ty.is_float() && access.metadata("tbaa").is_some();
    // Nothing lies before errno in its object.
    let is_elsewhere =
        function.offset_in_object(address) >= 4 || object.is_local_object() || object.is_defined_variable();
    function.size_of(ty) <= 4 && !is_other_type && !is_elsewhere
}

/// As the GNU C library behaves; musl sets nothing.
fn of_library(name: &str) -> Option<Errors> {
    let (domain, range, underflows) = match name {
        "sqrt" | "sin" | "cos" | "tan" | "asin" | "acos" | "acosh" | "fmod" | "remainder" => (true, false, false),
        "cosh" | "sinh" | "expm1" | "atan" | "tanh" | "asinh" | "cbrt" | "erf" => (false, true, false),
        "exp" | "exp2" | "exp10" | "erfc" | "hypot" | "atan2" | "ldexp" | "scalbn" => (false, true, true),
        "log" | "log2" | "log10" | "log1p" | "atanh" => (true, true, false),
        "pow" | "tgamma" => (true, true, true),
        _ => return None,
    };
    Some(Errors { domain, range, underflows, is_direct: true })
}

pub fn is_square_root(function: &Function, call: Value) -> bool {
    matches!(function.library_function(call).as_deref(), Some("sqrt" | "sqrtf"))
}

/// The instruction may read or write `errno`.
pub fn may_touch(function: &Function, instruction: Value) -> bool {
    let touches_memory = instruction.may_read_memory() || instruction.may_write_memory();
    if instruction.is_simple_access() {
        may_be_at(function, instruction)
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
            let mut all = nest.body.iter().filter_map(|&each| errors(nest.function, each)).chain([other]);
            all.clone().all(|each| !each.domain) || all.all(|each| !each.range)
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
        } else if !(calls.iter().any(|(_, errors)| errors.domain) && calls.iter().any(|(_, errors)| errors.range)) {
            Self::OneCode
        } else if calls.iter().all(|(_, errors)| errors.is_direct) {
            Self::Replayed
        } else {
            Self::Observed
        }
    }
}
