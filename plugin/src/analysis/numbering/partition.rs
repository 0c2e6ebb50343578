//! Value partitioning (chapter 3): the SSA graph as a problem of partition refinement.

use rustc_hash::FxHashMap;

use super::clobbers::Clobbers;
use super::{Expression, Kind, NodeId, Op, Program};
use crate::algo::partition::{Use, refine};

/// The class of each node. Reads start in one class only if the same write is the last that they can see.
pub fn classes(program: &Program, clobbers: &mut Clobbers) -> Vec<usize> {
    let mut first_with = FxHashMap::default();
    let mut labels: Vec<_> = program.nodes.indices().map(NodeId::index).collect();
    let mut uses = Vec::new();
    for id in program.instructions() {
        let node = &program.nodes[id];
        let (op, clobber) = match node.kind {
            Kind::Phi => (Op::Phi(node.block), None),
            Kind::Pure(op) => (op, None),
            Kind::Read(op) => (op, Some(clobbers.of(program, id))),
            Kind::Leaf | Kind::Store(_) | Kind::Other => continue,
        };
        let Expression { op, operands } = Expression::new(op, program.operands(id).iter().copied());
        labels[id.index()] = *first_with.entry((op, clobber, operands.len())).or_insert(id.index());
        for (index, operand) in operands.iter().enumerate() {
            let position = if index == 1 && op.commutes() { 0 } else { index };
            uses.push(Use { user: id.index(), position, operand: operand.index() });
        }
    }
    refine(&labels, &uses)
}
