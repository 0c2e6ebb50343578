//! The interface of `semel-gvn`; the pass is not written yet.

use crate::llvm::Position;
use crate::options::{Kind, Parameter};
use crate::passes::Pass;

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
    run: |_, _| {},
};
