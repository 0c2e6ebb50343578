//! Value-driven code motion, from chapters 6 and 7 of Simpson, *Value-Driven Redundancy Elimination*.
//!
//! ```text
//!     v = *p; if v > high { drain() }; return *p
//!  => v = *p; if v > high { drain(); v = *p }; return v
//! ```
//!
//! After numbering and removal by dominators, [`motion`] runs lazy code motion over the values that are left, and
//! [`translate`] looks through phis and selects. A computation goes only where every path on leads to one that it
//! replaces, with nothing between that may leave the function or, if it can trap, loop for ever. So no path gets
//! longer, and nothing traps that did not. Stores never move.

mod motion;
mod placement;
mod profit;
mod search;
mod translate;
mod values;
mod web;

use crate::gvn::{self, Numbered, Scope};
use crate::llvm::{Function, Position};
use crate::numbering::{self, Method, Program};
use crate::options::{Kind, Options, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-vdcm",
    help: "move computations to where they run least often",
    parameters: &[Parameter {
        name: "numbering",
        kind: Kind::Choice(&["scc", "hash", "partition", "lexical"]),
        help: "how equal values are found",
    }],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run,
};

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

fn run(function: &Function, options: &Options) {
    if !numbering::applies_to(function) {
        return;
    }
    match Method::named(options.choice("numbering")) {
        // semel-gvn has just removed all that another numbering would.
        Some(method) if function.is_numbered(method as u8) => eliminate(function, Numbered::default(), Reach::Partial),
        Some(method) => eliminate(function, gvn::remove(function, method, Scope::Dominator), Reach::Partial),
        None => eliminate(function, Numbered::default(), Reach::Lexical),
    }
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
