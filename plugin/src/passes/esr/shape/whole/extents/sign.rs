//! The sign of a leading extent: an invariant is the length of an inner loop, or of a `memset` or `memcpy`, and the
//! loop around that strides by it.
//!
//! The width of an image has the same sign. It gives itself away where the inner loop reads its neighbours, leaves out
//! the edges, computes with its counter, walks lines of another pitch, or has a pragma for long loops.

use super::super::{LONG, is_plain, with_inner_loops};
use super::form::{Form, Variable};
use crate::llvm::{Block, Function, Loop, Opcode, Scev, Value};

/// The instructions in a nest that is copied, before it is unrolled.
const MAX_NEST: usize = 600;
/// The parts of an address that are searched for its stride.
const MAX_PARTS: usize = 32;
/// How many earlier accesses each one is compared with.
const LOOKBACK: usize = 32;
/// Hints that the loop is long, or is not to be unrolled.
const HINTS: [&str; 6] = [
    LONG,
    "llvm.loop.vectorize.enable",
    "llvm.loop.unroll.disable",
    "llvm.loop.unroll.count",
    "llvm.loop.unroll.enable",
    "llvm.loop.parallel_accesses",
];

pub struct Candidate {
    /// Of scale one.
    pub extent: Form,
    /// The loop that strides by the extent.
    pub row: Loop,
    /// What is copied: the row, or a loop around it.
    pub nest: Loop,
    /// The loops in the nest that the extent counts and that are unrolled, inner before outer.
    pub short: Vec<Loop>,
}

impl Candidate {
    pub fn unrolled_size(&self, function: &Function, extent: i64) -> usize {
        let size = |block: Block| {
            let depth = self.short.iter().filter(|each| each.contains(function, block)).count();
            let own = block.instructions().iter().filter(|each| !each.is_debug_marker()).count();
            own.saturating_mul((extent as usize).saturating_pow(depth as u32))
        };
        self.nest.blocks(function).into_iter().map(size).fold(0, usize::saturating_add)
    }
}

/// The nest to copy for an innermost loop, which is for a second extent if `limit`, the copy for the first, is given.
/// Changes nothing.
pub fn find(function: &Function, inner: Loop, limit: Option<Loop>) -> Option<Candidate> {
    let (extent, row) = match limit {
        None => counted(function, inner).or_else(|| filled(function, inner))?,
        Some(_) => counted(function, inner).filter(|&(extent, row)| leads_an_array(function, inner, row, extent))?,
    };
    let is_fit = |outer: Loop| {
        limit.is_none_or(|limit| limit.contains(function, outer.header))
            && outer.instructions(function).len() <= MAX_NEST
            && is_plain(function, outer)
    };
    if !is_fit(row)
        || !with_inner_loops(function, row).into_iter().all(|each| may_be_short(function, each, row, extent))
    {
        return None;
    }
    // The test goes before every loop that holds little else.
    let holds_little_else = |outer: Loop| {
        let innermost = with_inner_loops(function, outer).into_iter().filter(|each| each.children(function).is_empty());
        let (gaining, others): (Vec<_>, Vec<_>) = innermost
            .partition(|&each| row.contains(function, each.header) || is_counted_by(function, each, extent, outer));
        let size = |loops: Vec<Loop>| loops.iter().map(|each| each.instructions(function).len()).sum::<usize>();
        2 * size(others) <= size(gaining)
    };
    let keeps_extent = |outer: Loop| match extent.variable {
        Some(Variable::Is(value)) => !outer.defines(function, value),
        _ => !outer.instructions(function).into_iter().any(|each| reloads(each, extent)),
    };
    let around = row.ancestry(function).skip(1);
    let nest = around
        .take_while(|&outer| is_fit(outer) && keeps_extent(outer) && holds_little_else(outer))
        .last()
        .unwrap_or(row);
    let mut short: Vec<Loop> = Vec::new();
    for each in with_inner_loops(function, nest).into_iter().skip(1).rev() {
        let holds_only_short = each.children(function).iter().all(|child| short.contains(child));
        if holds_only_short && is_counted_by(function, each, extent, nest) && may_be_short(function, each, row, extent)
        {
            short.push(each);
        }
    }
    Some(Candidate { extent, row, nest, short })
}

fn reloads(instruction: Value, extent: Form) -> bool {
    instruction.opcode() == Opcode::Load && extent.variable == Some(Variable::At(instruction.operand(0)))
}

fn trips(function: &Function, of: Loop) -> Option<Form> {
    Form::of(function, function.evolution().back_edges(of)?)?.plus_one()
}

fn is_counted_by(function: &Function, each: Loop, extent: Form, nest: Loop) -> bool {
    let evolution = function.evolution();
    trips(function, each) == Some(extent)
        && evolution.back_edges(each).is_some_and(|count| evolution.is_invariant(count, nest))
}

/// The extent that counts the loop, and the loop around it that strides by that.
fn counted(function: &Function, inner: Loop) -> Option<(Form, Loop)> {
    inner.parent(function)?;
    let body = inner.instructions(function);
    // A call costs more than the loop around it.
    if body.iter().any(|&each| is_dear_call(each)) || !body.iter().any(Value::is_simple_access) {
        return None;
    }
    let extent = trips(function, inner).filter(|count| count.scale == 1)?;
    let row = inner.ancestry(function).find(|&each| trips(function, each) != Some(extent))?;
    let mut addresses = body.iter().filter_map(|each| each.address());
    let has_sign =
        is_counted_by(function, inner, extent, row) && addresses.any(|each| strides_by(function, each, row, extent));
    has_sign.then_some((extent, row))
}

/// A height follows a width in every array. A second count of components comes first in one of its own.
fn leads_an_array(function: &Function, inner: Loop, row: Loop, extent: Form) -> bool {
    let step = |address: Value| function.evolution().of(address)?.affine_in(inner)?.1.as_integer();
    let is_led = |access: Value| {
        let is_dense = |&at: &Value| step(at) == Some(function.size_of(access.accessed_type()) as i64);
        access.address().filter(is_dense).is_some_and(|at| strides_by(function, at, row, extent))
    };
    inner.instructions(function).into_iter().any(is_led)
}

fn is_dear_call(each: Value) -> bool {
    let is_maths = ["llvm.exp", "llvm.log", "llvm.pow", "llvm.sin", "llvm.cos", "llvm.tan", "llvm.atan"];
    each.opcode() == Opcode::Call
        && (each.intrinsic().is_empty()
            || each.ty().is_float() && is_maths.iter().any(|name| each.intrinsic().starts_with(name)))
}

/// The extent of what the loop fills or copies in each iteration, if it strides by that.
fn filled(function: &Function, row: Loop) -> Option<(Form, Loop)> {
    let evolution = function.evolution();
    let extent_of = |call: Value| {
        let length = evolution.of(call.operand(2)).filter(|&length| evolution.is_invariant(length, row))?;
        let extent = Form::of(function, length)?.unit()?;
        let mut pointers = call.operands().take(2).filter(|each| each.ty().is_pointer());
        pointers.any(|each| strides_by(function, each, row, extent)).then_some((extent, row))
    };
    let is_fill = |each: &Value| matches!(each.intrinsic(), "llvm.memset" | "llvm.memcpy" | "llvm.memmove");
    row.instructions(function).into_iter().filter(is_fill).find_map(extent_of)
}

/// The expression and its parts, as far as the budget goes.
fn parts(whole: Option<Scev>) -> impl Iterator<Item = Scev> {
    let mut work: Vec<_> = whole.into_iter().collect();
    std::iter::from_fn(move || work.pop().inspect(|part| work.extend(part.operands()))).take(MAX_PARTS)
}

/// The steps that the address takes with the row, even inside casts.
fn strides(function: &Function, address: Value, row: Loop) -> impl Iterator<Item = Scev> {
    parts(function.evolution().of(address)).filter_map(move |part| Some(part.affine_in(row)?.1))
}

fn strides_by(function: &Function, address: Value, row: Loop, extent: Form) -> bool {
    strides(function, address, row).any(|step| Form::of(function, step).and_then(Form::unit) == Some(extent))
}

/// Some array that the loop walks has a stride of its own, as the padded lines of a picture have.
fn has_pitch(function: &Function, each: Loop, row: Loop, extent: Form) -> bool {
    let is_extent = |part: Scev| Form::of(function, part).is_some_and(|form| form.variable == extent.variable);
    let is_pitch = |step: Scev| step.as_integer().is_none() && !parts(Some(step)).any(is_extent);
    let addresses = each.instructions(function).into_iter().filter_map(Value::address);
    addresses
        .filter(|&at| strides(function, at, each).next().is_some())
        .any(|at| strides(function, at, row).any(is_pitch))
}

/// False for a loop over the extent, or over part of it, that looks like one over the points of a grid.
fn may_be_short(function: &Function, each: Loop, row: Loop, extent: Form) -> bool {
    match trips(function, each) {
        Some(count) if count == extent => {
            HINTS.iter().all(|hint| each.hint(function, hint).is_none())
                && !reads_neighbours(function, each, row, extent)
                && !has_coordinate(function, each)
                && !has_pitch(function, each, row, extent)
        }
        Some(count) => count.variable != extent.variable,
        None => true,
    }
}

/// Two accesses that move with the loop lie a constant apart, in an array that the extent leads.
fn reads_neighbours(function: &Function, each: Loop, row: Loop, extent: Form) -> bool {
    let evolution = function.evolution();
    let addresses = each.instructions(function).into_iter().filter_map(Value::address);
    let accesses = addresses.filter(|&at| strides_by(function, at, row, extent)).filter_map(|at| evolution.of(at));
    let moving: Vec<_> = accesses.filter(|&address| !evolution.is_invariant(address, each)).collect();
    // Those of an extent that is already unrolled lie within one step.
    let is_whole_steps = |address: Scev, gap: i64| {
        let step = address.affine_in(each).and_then(|(_, step)| step.as_integer());
        gap != 0 && step.is_none_or(|step| gap.checked_rem(step) == Some(0))
    };
    let are_neighbours = |(a, b): (usize, usize)| {
        evolution.sub(moving[a], moving[b]).and_then(Scev::as_integer).is_some_and(|gap| is_whole_steps(moving[a], gap))
    };
    (0..moving.len()).flat_map(|a| (a.saturating_sub(LOOKBACK)..a).map(move |b| (a, b))).any(are_neighbours)
}

/// The counter is wrapped, clamped, converted or compared with a variable, as a coordinate is and an index is not.
fn has_coordinate(function: &Function, each: Loop) -> bool {
    let counts = |value: Value| {
        each.defines(function, value)
            && value.ty().is_integer()
            && function.evolution().of(value).is_some_and(|form| form.recurs_in() == Some(each))
    };
    let is_exit_test =
        |test: Value| each.latch(function).is_some_and(|latch| latch.terminator().condition() == Some(test));
    let takes_coordinate = |user: &Value| match user.opcode() {
        Opcode::SDiv | Opcode::UDiv | Opcode::SRem | Opcode::URem | Opcode::SIToFP | Opcode::UIToFP => true,
        Opcode::ICmp => !is_exit_test(*user) && !user.operand(1).is_constant(),
        _ => matches!(user.intrinsic(), "llvm.smin" | "llvm.smax" | "llvm.umin" | "llvm.umax"),
    };
    let own = each.blocks(function).into_iter().filter(|&block| function.loop_of(block) == Some(each));
    own.flat_map(|block| block.instructions()).filter(takes_coordinate).any(|user| user.operands().any(counts))
}
