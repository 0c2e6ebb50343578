//! Removes what is computed twice, from chapter 5 of Simpson, *Value-Driven Redundancy Elimination*.
//!
//! ```text
//!     h = g = 17; for i { h = h * 131 ^ s[i]; g = g * 131 ^ s[i] }; return h - g
//!  => return 0
//! ```
//!
//! [`crate::analysis::numbering`] finds the equal values, and says what makes that sound. This pass adds no computation to any
//! path: a value that every path has, but no dominator, comes through phis.

use crate::analysis::numbering::{self, Method};
use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::analysis::redundancy::{Reach, Scope, eliminate, remove};
use crate::llvm::{Function, Position};

pub const PASS: Pass = Pass {
    name: "semel-gvn",
    help: "number values and remove the redundant ones",
    parameters: &[
        Parameter {
            name: "numbering",
            kind: Kind::Choice(&["scc", "hash", "partition"]),
            help: "how equal values are found",
        },
        Parameter {
            name: "removal",
            kind: Kind::Choice(&["avail", "dominator", "extended", "block"]),
            help: "how far a value is reused",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run,
};

fn run(function: &Function, options: &Options) {
    if !numbering::applies_to(function) {
        return;
    }
    let method = Method::named(options.choice("numbering")).expect("a declared numbering");
    match options.choice("removal") {
        "block" => _ = remove(function, method, Scope::Block),
        "extended" => _ = remove(function, method, Scope::Extended),
        "dominator" => _ = remove(function, method, Scope::Dominator),
        _ => {
            eliminate(function, remove(function, method, Scope::Dominator), Reach::Available);
            function.mark_numbered(method as u8);
        }
    }
}
