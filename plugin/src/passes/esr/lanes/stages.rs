//! Cuts the program into stages that each run for all lanes before the next starts.
//!
//! Each cycle of dependences is one stage, which runs lane after lane in the original order. All else is a stage of one
//! operation. This is loop distribution, after Allen and Kennedy, "Automatic Translation of Fortran Programs to Vector
//! Form", with a vector register for the temporary.

use index_vec::IndexVec;

use super::program::{Layout, Node, NodeId, Op, Program};
use crate::algo::scc;
use crate::llvm::{Flags, Function, Opcode, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Stage {
    /// The same in every iteration, and so computed before the loop.
    Once(NodeId),
    Vector(NodeId),
    /// Lane after lane.
    Serial(Vec<NodeId>),
    /// Each lane accumulates on its own, and `combine` merges them after the loop.
    Reduction {
        nodes: Vec<NodeId>,
        combine: Combine,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Combine {
    /// An operation whose identity is zero.
    Sum(Opcode),
    /// An instruction that gives the same result however often an operand is repeated.
    Choice(Value),
}

impl Stage {
    pub fn nodes(&self) -> &[NodeId] {
        match self {
            Self::Once(node) | Self::Vector(node) => std::slice::from_ref(node),
            Self::Serial(nodes) | Self::Reduction { nodes, .. } => nodes,
        }
    }
}

/// `edges` are `(earlier, later)`. The stages come in an order in which they can run.
pub fn cut(function: &Function, program: &Program, edges: &[(NodeId, NodeId)]) -> Vec<Stage> {
    let is_live = program.live();
    let mut before: IndexVec<NodeId, Vec<NodeId>> = program.nodes.iter().map(|node| node.inputs().collect()).collect();
    let mut is_ordered = index_vec::index_vec![false; program.nodes.len()];
    for &(earlier, later) in edges {
        before[later].push(earlier);
        (is_ordered[earlier], is_ordered[later]) = (true, true);
    }
    let mut is_uniform = index_vec::index_vec![false; program.nodes.len()];
    let mut stages = Vec::new();
    for component in scc::components(before.len(), |id| before[id].iter().map(|each| each.index())) {
        let nodes: Vec<_> = component.into_iter().map(NodeId::new).filter(|&id| is_live[id]).collect();
        stages.push(match nodes[..] {
            [] => continue,
            [id] if !before[id].contains(&id) => {
                let node = &program.nodes[id];
                is_uniform[id] =
                    !is_ordered[id] && may_be_uniform(function, node) && node.inputs().all(|each| is_uniform[each]);
                match is_uniform[id] {
                    true => Stage::Once(id),
                    false if has_vector_form(function, node) => Stage::Vector(id),
                    false => Stage::Serial(nodes),
                }
            }
            _ => match reduction(program, &is_live, &nodes) {
                Some(combine) => Stage::Reduction { nodes, combine },
                None => Stage::Serial(nodes),
            },
        });
    }
    stages
}

fn may_be_uniform(function: &Function, node: &Node) -> bool {
    match node.op {
        Op::Fixed(_) | Op::Like(_) | Op::Select | Op::Equals | Op::Freeze | Op::Shield => true,
        Op::Load(access) => access.walk.is_none() || access.layout(function.size_of(node.ty)) == Layout::Still,
        _ => false,
    }
}

fn has_vector_form(function: &Function, node: &Node) -> bool {
    match node.op {
        Op::Call(_) => false,
        Op::Like(instruction) => instruction.opcode() != Opcode::GetElementPtr,
        Op::Load(access) => access.layout(function.size_of(node.ty)) != Layout::Scattered,
        Op::Store(access) => matches!(access.layout(function.size_of(node.ty)), Layout::Ascending | Layout::Descending),
        _ => true,
    }
}

/// How the lanes are merged, if the cycle only folds values into one accumulator, and in an order that is free.
fn reduction(program: &Program, is_live: &IndexVec<NodeId, bool>, nodes: &[NodeId]) -> Option<Combine> {
    let is_inside = |id: &NodeId| nodes.binary_search(id).is_ok();
    let is_watched = program
        .nodes
        .iter_enumerated()
        .any(|(id, node)| is_live[id] && !is_inside(&id) && node.inputs().any(|each| is_inside(&each)));
    let [first, rest @ ..] = nodes else { return None };
    if is_watched || !matches!(program.nodes[*first].op, Op::Carried(_)) {
        return None;
    }
    let mut combine = None;
    for node in rest.iter().map(|&id| &program.nodes[id]) {
        let inside: Vec<_> = node.operands.iter().map(is_inside).collect();
        let own = match (node.op, &inside[..]) {
            (Op::Select, [false, true, true]) => continue,
            (Op::Like(step), _) => combine_of(step, &inside)?,
            _ => return None,
        };
        let is_alike = match (*combine.get_or_insert(own), own) {
            (Combine::Choice(a), Combine::Choice(b)) => a.opcode() == b.opcode() && a.intrinsic() == b.intrinsic(),
            (a, b) => a == b,
        };
        if !is_alike {
            return None;
        }
    }
    combine
}

/// `inside` says which operands come from the accumulator.
fn combine_of(step: Value, inside: &[bool]) -> Option<Combine> {
    let (regroups, once) = (step.flags().allow_regrouping(), matches!(inside, [true, false] | [false, true]));
    match (step.opcode(), step.intrinsic()) {
        (Opcode::Add | Opcode::Xor, _) if once => Some(Combine::Sum(step.opcode())),
        (Opcode::Sub, _) if inside == [true, false] => Some(Combine::Sum(Opcode::Add)),
        (Opcode::FAdd, _) if once && regroups => Some(Combine::Sum(Opcode::FAdd)),
        (Opcode::FSub, _) if inside == [true, false] && regroups => Some(Combine::Sum(Opcode::FAdd)),
        (_, "llvm.fmuladd") if inside == [false, false, true] && regroups => Some(Combine::Sum(Opcode::FAdd)),
        (Opcode::And | Opcode::Or, _) | (_, "llvm.smin" | "llvm.smax" | "llvm.umin" | "llvm.umax") if once => {
            Some(Combine::Choice(step))
        }
        (_, "llvm.minnum" | "llvm.maxnum") if once && step.flags().contains(Flags::NNAN) => Some(Combine::Choice(step)),
        _ => None,
    }
}
