//! The interface of `semel-osr`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-osr",
    help: "reduce the strength of operations on induction variables",
    parameters: &[
        Parameter { name: "force", kind: Kind::Flag, help: "ignore profit, never legality" },
        Parameter { name: "no-lftr", kind: Kind::Flag, help: "keep the loops' exit tests" },
    ],
    position: Position::Last,
    on_by_default: false,
    run: |_, _| {},
};
