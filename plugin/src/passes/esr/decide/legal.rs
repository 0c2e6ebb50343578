//! Legality: the ways in which each node may be supplied. Profit chooses among these and no others.
//!
//! A kept node is computed only at offsets between those at which the original computes it in every iteration. Given
//! enough iterations, the original therefore computes each of those values too: nothing new is read, and nothing new
//! can trap. Any other offset needs [`may_compute`].

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::links;
use super::schedule::{Schedule, Supply};
use crate::llvm::{Function, Opcode, Type};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::{self, Errno};
use crate::passes::esr::read::graph::{Graph, NodeId, Op, Ref};
use crate::passes::esr::read::library;

/// How deep the operands of a value that the loop does not ask for are searched.
const MAX_SPECULATION: usize = 64;

/// What a node is made of.
#[derive(Clone, Copy, Default)]
struct Ingredients {
    opaque: bool,
    written: bool,
    /// A value that changes from row to row and cannot be compared bit by bit.
    incomparable: bool,
}

fn is_storable(ty: Type) -> bool {
    !ty.is_scalable() && (ty.scalar().is_integer() || ty.scalar().is_float() || ty.is_plain_pointer())
}

/// The values that must not come from a buffer. Without AVX, LLVM's x86 back end folds an unaligned load of floats that
/// are rounded to integers into `cvtps2dq`, which faults on it.
fn rounded_floats(function: &Function, graph: &Graph) -> FxHashSet<NodeId> {
    let rounds = |op: Op| matches!(op, Op::Like(call) if matches!(call.intrinsic(), "llvm.rint" | "llvm.lrint"));
    let users = graph.nodes.iter().filter(|node| rounds(node.shape.op) && function.target().vector_bits() <= 128);
    users.map(|node| node.shape.operands[0]).filter(|&each| graph.ty(each).bits() == 32).map(|each| each.node).collect()
}

/// For each node, its supplies other than recomputing. `buffers` is the outermost level that they may reach.
pub fn supplies(analysis: &Analysis, graph: &Graph, buffers: Option<usize>) -> IndexVec<NodeId, Vec<Supply>> {
    let Analysis { nest, streams, .. } = analysis;
    let mut ingredients = IndexVec::<NodeId, Ingredients>::new();
    let rounded = rounded_floats(nest.function, graph);
    let options = |(id, node): (NodeId, &crate::passes::esr::read::graph::Node)| {
        let (shape, mut options) = (&node.shape, Vec::new());
        let mut own = Ingredients { opaque: matches!(shape.op, Op::Opaque(_)), ..Ingredients::default() };
        if let Op::Element { stream, version } = shape.op {
            let row = streams.first_row(stream);
            (own.written, own.incomparable) = (row.is_written(), !row.is_memory() && !links::is_comparable(row.ty));
            // The last store to pass over the element before it is read.
            let mut stores: Vec<_> = row.stores().collect();
            stores.sort_by_key(|&(store, ahead)| (-ahead, nest.body.iter().position(|&each| each == store)));
            let last = version.checked_sub(1).map(|index| stores[index]).filter(|&(store, _)| nest.is_certain(store));
            options.extend(last.map(|(store, at)| Supply::Forward { store, at }));
        }
        for Ingredients { opaque, written, incomparable } in
            shape.operands.iter().map(|operand| ingredients[operand.node])
        {
            own = Ingredients {
                opaque: own.opaque || opaque,
                written: own.written || written,
                incomparable: own.incomparable || incomparable,
            };
        }
        ingredients.push(own);
        if own.opaque || shape.is_lazy || !node.varies.has(0) || !is_storable(shape.ty) {
            return Vec::new();
        }
        options.push(Supply::Keep { reach: 0, is_swept: false });
        // Buffers are filled far ahead of the loop's own stores.
        if let Some(outermost) =
            buffers.filter(|_| !own.written && !shape.operands.is_empty() && !rounded.contains(&id))
        {
            options.push(Supply::Keep { reach: 0, is_swept: true });
            let levels = (1..=outermost).filter(|&reach| node.varies.has(reach) && !own.incomparable);
            options.extend(levels.flat_map(|reach| [false, true].map(|is_swept| Supply::Keep { reach, is_swept })));
        }
        options
    };
    graph.nodes.iter_enumerated().map(options).collect()
}

/// The value may be computed in every iteration: the original does so, or it is arithmetic that cannot trap.
/// Floating-point arithmetic can, so it is only for sums and products that the source allows to be regrouped anyway.
pub fn may_compute(analysis: &Analysis, graph: &Graph, value: Ref) -> bool {
    let mut work = vec![value];
    let mut budget = MAX_SPECULATION;
    while let Some(value) = work.pop() {
        if analysis.body.certain.contains(&value) || !graph.nodes[value.node].varies.has(0) {
            continue;
        }
        let is_real = |part: Ref| graph.ty(part).scalar().is_float();
        let is_safe = match graph.op(value) {
            Op::Binary(Opcode::FAdd | Opcode::FSub | Opcode::FMul) => graph.nodes[value.node].flags.allow_regrouping(),
            Op::Negate => true,
            Op::Extreme(_) if is_real(value) => graph.nodes[value.node].flags.allow_regrouping(),
            _ if is_real(value) || graph.operands(value).any(is_real) => false,
            Op::Binary(opcode) => !matches!(opcode, Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem),
            Op::Cast(_) | Op::Extreme(_) => true,
            _ => false,
        };
        if !is_safe || budget == 0 {
            return false;
        }
        budget -= 1;
        work.extend(graph.operands(value));
    }
    true
}

/// Values pass only between rows for which memory is known to stay the same.
pub fn allows(analysis: &Analysis, schedule: &Schedule) -> bool {
    schedule.channels.iter().all(|channel| {
        channel.inheritances().all(|(slot, source)| {
            let distance = source.row - slot.row;
            // A ring of planes keeps track of all writes by itself.
            distance[1] == 1 && distance[2] == 0
                || channel.reach() == 2
                || analysis.overlap.allows_gaps() && analysis.errno != Errno::Replayed
        })
    })
}

/// The fewest iterations with which every value that the schedule computes is one that the original computes.
pub fn min_trips(analysis: &Analysis, schedule: &Schedule) -> u64 {
    let for_channel = |channel: &super::schedule::Channel| {
        if channel.has_buffer() { channel.extent().1 - channel.extent().0 } else { channel.widest_gap() }
    };
    let function = analysis.nest.function;
    let rests_on_walk = |&each: &_| errno::walks_past(&analysis.streams, each) && library::may_be_errno(function, each);
    let past_errno = analysis.errno != Errno::Untouched && analysis.nest.body.iter().any(rests_on_walk);
    let for_channels = schedule.channels.iter().map(for_channel).max().unwrap_or(0) as u64;
    for_channels.max(if past_errno { errno::TRIPS_PAST_ERRNO } else { 1 })
}
