//! Removal of redundancy between numbered values, which `semel-gvn` and `semel-vdcm` run to different depths.
//!
//! [`remove`] takes what a dominating instruction computes. [`eliminate`] takes the rest: [`motion`] is lazy code motion
//! over values, and [`translate`] looks through phis and selects.

mod empty;
mod motion;
mod placement;
mod profit;
mod removal;
mod search;
mod translate;
mod values;
mod web;

pub use removal::Scope;
use rustc_hash::FxHashMap;

use crate::analysis::numbering::{self, Method, NodeId, Numbering, Program};
use crate::llvm::{Function, Value};

/// Which redundancies are removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those on every path, so that nothing is inserted.
    Available,
    /// Those on some path.
    Partial,
    /// Those on some path, between instructions that are spelt alike.
    Lexical,
}

/// A function from which the redundancy within some scope has been removed.
#[derive(Default)]
pub struct Numbered {
    /// The function as it is now, if it did not change.
    pub program: Option<Program>,
    /// For the instructions that are congruent to an earlier one, a name that they share with it.
    pub congruent: Option<FxHashMap<Value, Value>>,
}

/// Numbers the function and removes what is redundant within the scope.
pub fn remove(function: &Function, method: Method, scope: Scope) -> Numbered {
    let mut program = Program::read(function);
    let numbering = Numbering::of(function, &mut program, method);
    let plan = removal::plan(function, &mut program, &numbering, scope);
    let remains = |&id: &NodeId| numbering.number[id] != id && !plan.replaced.contains_key(&id);
    let named = |id: NodeId| (program.nodes[id].value, program.nodes[numbering.number[id]].value);
    let congruent = Some(program.instructions().filter(remains).map(named).collect());
    let changed = plan.apply(function, &program, |id| numbering.number[id]);
    let shrunk = plan.replaced.keys().map(|&id| &program.nodes[id]).filter(|node| node.kind == numbering::Kind::Phi);
    let headers = shrunk.filter(|node| program.cfg.is_header(node.block)).map(|node| program.cfg.blocks[node.block]);
    empty::delete_loops(function, headers.collect());
    Numbered { program: (!changed).then_some(program), congruent }
}

/// Each step is an edit of its own, because alias analysis must see the addresses that the step before left.
pub fn eliminate(function: &Function, numbered: Numbered, reach: Reach) {
    let mut program = numbered.program.unwrap_or_else(|| Program::read(function));
    if reach == Reach::Lexical || program.cfg.predecessors.iter().any(|edges| edges.len() > 1) {
        let (plan, values) = motion::plan(function, &mut program, numbered.congruent.as_ref(), reach);
        if plan.apply(function, &program, |id| values.class(id)) {
            program = Program::read(function);
        }
    }
    if reach != Reach::Lexical {
        translate::plan(function, &mut program, reach).apply(function, &program, |id| id);
    }
}
