//! Value-driven code motion, from chapters 6 and 7 of Simpson, *Value-Driven Redundancy Elimination*.
//!
//! ```text
//!     v = *p; if v > high { drain() }; return *p
//!  => v = *p; if v > high { drain(); v = *p }; return v
//! ```
//!
//! After numbering and removal by dominators, it runs lazy code motion over the values that are left, and
//! looks through phis and selects. A computation goes only where every path on leads to one that it
//! replaces, with nothing between that may leave the function or, if it can trap, loop for ever. So no path gets
//! longer, and nothing traps that did not. Stores never move.

use crate::analysis::numbering::{self, Method};
use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::analysis::redundancy::{Numbered, Reach, Scope, eliminate, remove};
use crate::llvm::{Function, Position};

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

fn run(function: &Function, options: &Options) {
    if !numbering::applies_to(function) {
        return;
    }
    match Method::named(options.choice("numbering")) {
        // semel-gvn has just removed all that another numbering would.
        Some(method) if function.is_numbered(method as u8) => eliminate(function, Numbered::default(), Reach::Partial),
        Some(method) => eliminate(function, remove(function, method, Scope::Dominator), Reach::Partial),
        None => eliminate(function, Numbered::default(), Reach::Lexical),
    }
}
