//! The interface of `semel-vdcm`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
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
    run: |_, _| {},
};
