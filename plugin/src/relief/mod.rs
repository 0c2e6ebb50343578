//! The interface of `semel-relief`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-relief",
    help: "recompute values that would be spilled",
    parameters: &[
        Parameter { name: "heuristic", kind: Kind::Number { max: 5 }, help: "how to choose what is recomputed" },
        Parameter {
            name: "registers",
            kind: Kind::Number { max: 1024 },
            help: "registers of each class, instead of the target's count",
        },
    ],
    position: Position::Last,
    on_by_default: false,
    run: |_, _| {},
};
