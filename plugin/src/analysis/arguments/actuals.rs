//! Which parameters of a function some call in the module points into one object, directly or through its callers'.

use crate::llvm::{Function, Opcode, Routine, Value};
use crate::{OrderedMap, OrderedSet};

/// The calls of callers that are examined. Those of the function itself all are.
const MAX_FORWARDED_CALLS: usize = 1024;
/// How deeply two addresses are compared, and how many steps are taken back from one.
const MAX_DEPTH: usize = 6;
const MAX_STEPS: usize = 64;

/// Two parameters, by index, of which `upper` points `gap` bytes beyond `lower`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Coincidence {
    pub lower: usize,
    pub upper: usize,
    pub gap: u64,
    /// That is true of the arrays which the two describe, not of the descriptors themselves.
    pub is_described: bool,
}

/// What one of the function's parameters points at, in terms of some caller's values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Actual {
    parameter: usize,
    base: Value,
    offset: i64,
    is_described: bool,
}

/// Each with a function that makes such a call.
pub fn coincidences(function: &Function) -> OrderedMap<Coincidence, Routine> {
    let pointers = function.arguments().into_iter().enumerate().filter(|(_, each)| each.ty().is_pointer());
    let own = pointers.map(|(parameter, base)| Actual { parameter, base, offset: 0, is_described: false });
    let mut work = OrderedSet::from_iter([(function.routine(), own.collect::<Vec<_>>())]);
    let (mut found, mut calls_left) = (OrderedMap::default(), MAX_FORWARDED_CALLS);
    for next in 0.. {
        let Some((callee, formals)) = work.get_index(next).cloned() else { break };
        let mut calls = if formals.len() < 2 || calls_left == 0 { Vec::new() } else { callee.calls() };
        if next > 0 {
            calls.truncate(calls_left);
            calls_left -= calls.len();
        }
        let parameters = callee.parameters();
        for call in calls {
            let Some(caller) = call.routine() else { continue };
            let mut actuals: Vec<_> =
                formals.iter().flat_map(|&formal| passed(function, call, &parameters, formal)).collect();
            for (at, a) in actuals.iter().enumerate() {
                for coincidence in actuals[..at].iter().filter_map(|b| coincide(a, b)) {
                    found.entry(coincidence).or_insert(caller);
                }
            }
            actuals.retain(|actual| actual.base.is_argument());
            work.insert((caller, actuals));
        }
    }
    found
}

/// What the call gives for `formal`; and if that is a descriptor which the caller has filled in, its array too.
fn passed(function: &Function, call: Value, parameters: &[Value], formal: Actual) -> Vec<Actual> {
    let index = parameters.iter().position(|&each| each == formal.base);
    let Some(pointer) = index.filter(|&index| index < call.argument_count()).map(|index| call.operand(index)) else {
        return Vec::new();
    };
    if !pointer.ty().is_pointer() || pointer.is_undef() || pointer.is_null_pointer() {
        return Vec::new();
    }
    let mut actuals = vec![stripped(function, Actual { base: pointer, ..formal })];
    if !formal.is_described && formal.offset == 0 {
        let array = described_by(pointer, call);
        actuals.extend(array.map(|base| stripped(function, Actual { base, is_described: true, ..formal })));
    }
    actuals
}

fn stripped(function: &Function, mut actual: Actual) -> Actual {
    for _ in 0..MAX_STEPS {
        let Some((base, bytes)) = function.constant_step(actual.base) else { break };
        actual = Actual { base, offset: actual.offset.wrapping_add(bytes), ..actual };
    }
    actual
}

/// The address that the call's block last stored at the start of a local descriptor.
fn described_by(descriptor: Value, call: Value) -> Option<Value> {
    if descriptor.opcode() != Opcode::Alloca {
        return None;
    }
    let fills = |store: &Value| {
        store.opcode() == Opcode::Store
            && store.address() == Some(descriptor)
            && store.block() == call.block()
            && store.comes_before(call)
    };
    let last = descriptor.users().into_iter().filter(fills).reduce(|a, b| if a.comes_before(b) { b } else { a })?;
    // A whole descriptor is built member by member, and has one address among them.
    let wholes = std::iter::successors(Some(last.operand(0)), |whole| {
        (whole.opcode() == Opcode::InsertValue).then(|| whole.operand(0))
    });
    let members = wholes.map(|whole| if whole.opcode() == Opcode::InsertValue { whole.operand(1) } else { whole });
    members.take(MAX_STEPS).find(|member| member.ty().is_pointer() && !member.is_null_pointer())
}

fn coincide(a: &Actual, b: &Actual) -> Option<Coincidence> {
    if a.parameter == b.parameter || !is_spelt_alike(a.base, b.base, MAX_DEPTH) {
        return None;
    }
    let (lower, upper) = if a.offset <= b.offset { (a, b) } else { (b, a) };
    Some(Coincidence {
        lower: lower.parameter,
        upper: upper.parameter,
        gap: lower.offset.abs_diff(upper.offset),
        is_described: a.is_described || b.is_described,
    })
}

/// The callers have not been optimised yet, so one address may be computed, or loaded from a descriptor, twice.
fn is_spelt_alike(a: Value, b: Value, depth: usize) -> bool {
    let opcode = a.opcode();
    let is_expression =
        matches!(opcode, Opcode::GetElementPtr | Opcode::Load) || opcode.is_binary() || opcode.is_cast();
    a == b
        || depth > 0
            && is_expression
            && opcode == b.opcode()
            && a.is_same_operation(b)
            && a.operands().zip(b.operands()).all(|(a, b)| is_spelt_alike(a, b, depth - 1))
}
