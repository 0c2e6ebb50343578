//! The interface of `semel-expand`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-expand",
    help: "remove partial redundancy by duplicating code",
    parameters: &[
        Parameter { name: "k", kind: Kind::Number { max: 16 }, help: "iterations across which a value is reused" },
        Parameter {
            name: "budget",
            kind: Kind::Number { max: 1 << 30 },
            help: "instructions that a function may grow by",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run: |_, _| {},
};
