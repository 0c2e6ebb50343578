//! What is known of the C library: the calls that are pure but for `errno`, and where `errno` may lie.

use crate::llvm::{Block, Function, Metadata, Opcode, Value};

/// How deep the program's own functions are searched for the library calls in them.
const MAX_CALL_DEPTH: usize = 2;
const MAX_CALLEE_SIZE: usize = 256;

/// What a call may do to `errno`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Errors {
    pub domain: bool,
    pub range: bool,
    /// A result of zero, or a subnormal one, may be an error; an infinity or a NaN always may.
    pub underflows: bool,
    /// The result of the call is the library's own, and so shows whether it failed.
    pub is_direct: bool,
}

/// Between them the calls may set either code, so that their order matters.
pub fn have_two_codes(mut calls: impl Iterator<Item = Errors> + Clone) -> bool {
    calls.clone().any(|each| each.domain) && calls.any(|each| each.range)
}

/// For a call whose only effect is on `errno`.
pub fn errors(function: &Function, call: Value) -> Option<Errors> {
    (call.opcode() == Opcode::Call && call.may_write_memory()).then(|| errors_within(function, call, 0))?
}

fn errors_within(function: &Function, call: Value, depth: usize) -> Option<Errors> {
    if call.opcode() != Opcode::Call || call.is_special_call() {
        return None;
    }
    if let Some(name) = function.library_function(call) {
        return of_any_precision(&name);
    }
    let body = if depth < MAX_CALL_DEPTH { call.callee_body() } else { Vec::new() };
    if !(1..=MAX_CALLEE_SIZE).contains(&body.len()) {
        return None;
    }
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
pub fn tag_errno(function: &Function) {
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
pub fn has_errno_address(function: &Function) -> bool {
    let triple = function.triple();
    triple.contains("-linux") && !triple.contains("android") && !function.module_has_variable("__errno_location")
}

/// The load or store may be of `errno`.
pub fn may_be_errno(function: &Function, access: Value) -> bool {
    let (ty, address) = (access.accessed_type(), access.address().expect("a load or a store"));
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
