//! Removes what is computed twice, from chapter 5 of Simpson, *Value-Driven Redundancy Elimination*.
//!
//! ```text
//!     h = g = 17; for i { h = h * 131 ^ s[i]; g = g * 131 ^ s[i] }; return h - g
//!  => return 0
//! ```
//!
//! [`crate::numbering`] finds the equal values, and says what makes that sound. This pass adds no computation to any
//! path: a value that every path has, but no dominator, comes through phis.

mod empty;
mod removal;

pub use removal::Scope;
use rustc_hash::FxHashMap;

use crate::llvm::{Function, Position, Value};
use crate::numbering::{self, Method, NodeId, Numbering, Program};
use crate::options::{Kind, Options, Parameter};
use crate::passes::Pass;
use crate::vdcm::{self, Reach};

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
            vdcm::eliminate(function, remove(function, method, Scope::Dominator), Reach::Available);
            function.mark_numbered(method as u8);
        }
    }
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
