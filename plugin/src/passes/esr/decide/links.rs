//! Checks the guess that a row of this iteration is the next row of an earlier one.
//!
//! A value computed for `a[j+1]` serves as that for `a[j]` one row later only if those are the same addresses. Where
//! ScalarEvolution cannot prove it (clamped rows, tables of pointers, strides from a descriptor), the program compares
//! them before each row, and computes the row afresh if they differ.

use super::schedule::{Channel, Slot};
use crate::OrderedSet;
use crate::algo::offset::Offset;
use crate::llvm::{Scev, Type};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::graph::{Graph, Op, Ref};
use crate::passes::esr::read::streams::{RowId, Source};

/// `now` must be what `then` was, `distance` iterations of the enclosing loops ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub now: RowId,
    pub then: RowId,
    pub distance: Offset,
}

pub fn is_comparable(ty: Type) -> bool {
    (ty.is_integer() || ty.is_float()) && ty.bits() <= 64 || ty.is_plain_pointer()
}

/// The links that `slot` needs in order to inherit the row of `source`, less those that are known to hold.
pub fn unproved(analysis: &Analysis, graph: &Graph, channel: &Channel, slot: Slot, source: Slot) -> OrderedSet<Link> {
    let distance = source.row - slot.row;
    let link = |leaf: Ref| {
        let Op::Element { stream, .. } = graph.op(leaf) else { return None };
        let [now, then] = [leaf.at, leaf.at + distance].map(|at| analysis.streams.row_at(stream, at));
        Some(Link { now, then, distance })
    };
    let leaves = graph.closure([Ref { node: channel.lead.node, at: slot.row }]);
    leaves.into_iter().filter_map(link).filter(|&link| !is_proved(analysis, link, channel.reach())).collect()
}

/// The rows that a ring of planes must record beside each row of its buffer, in the same order for every slot.
pub fn recorded(analysis: &Analysis, graph: &Graph, channel: &Channel, slot: Slot) -> OrderedSet<RowId> {
    let is_unproved = |(slot, source)| !unproved(analysis, graph, channel, slot, source).is_empty();
    if channel.reach() < 2 || !channel.inheritances().any(is_unproved) {
        return OrderedSet::default();
    }
    let row = |leaf: Ref| match graph.op(leaf) {
        Op::Element { stream, .. } => Some(analysis.streams.row_at(stream, leaf.at)),
        _ => None,
    };
    graph.closure([Ref { node: channel.lead.node, at: slot.row }]).into_iter().filter_map(row).collect()
}

fn is_proved(analysis: &Analysis, Link { now, then, distance }: Link, reach: usize) -> bool {
    let (nest, evolution) = (&analysis.nest, analysis.nest.function.evolution());
    let (now, then) = (&analysis.streams.rows[now], &analysis.streams.rows[then]);
    let is_fixed = |value: Scev| evolution.is_invariant(value, nest.loops[reach]);
    let (Some((start, step)), Some((earlier, _))) = (now.source.affine(), then.source.affine()) else {
        let Source::Uniform(value) = now.source else { return false };
        return now.source == then.source && !nest.loops[reach].defines(nest.function, value);
    };
    let (mut rest, mut expected) = (earlier, evolution.advance(earlier, step, (now.at[0] - then.at[0]).into()));
    for level in 1..=reach {
        if let Some((before, stride)) = rest.affine_in(nest.loops[level]).filter(|&(_, stride)| is_fixed(stride)) {
            rest = before;
            expected = expected.and_then(|sum| evolution.advance(sum, stride, (-distance[level]).into()));
        }
    }
    is_fixed(rest) && is_fixed(step) && expected == Some(start)
}
