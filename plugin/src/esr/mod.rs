//! The interface of `semel-esr`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-esr",
    help: "reuse loads and expressions across loop iterations",
    parameters: &[
        Parameter { name: "force", kind: Kind::Flag, help: "ignore profit, never legality" },
        Parameter { name: "no-reassoc", kind: Kind::Flag, help: "keep every sum and product as written" },
        Parameter { name: "no-rows", kind: Kind::Flag, help: "use no row or plane buffers" },
        Parameter {
            name: "registers",
            kind: Kind::Number { max: 1024 },
            help: "registers of each class, instead of the target's count",
        },
        Parameter {
            name: "stack",
            kind: Kind::Number { max: 1 << 30 },
            help: "bytes of stack for a function's buffers (default 65536)",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run: |_, _| {},
};
