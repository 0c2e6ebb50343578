//! The interface of `semel-reassoc`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

pub const PASS: Pass = Pass {
    name: "semel-reassoc",
    help: "regroup sums and products to share their parts",
    parameters: &[
        Parameter { name: "no-affinity", kind: Kind::Flag, help: "do not share by affinity cliques" },
        Parameter { name: "no-rank", kind: Kind::Flag, help: "do not sort by rank" },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: false,
    run: |_, _| {},
};
