//! Value numbering: which instructions compute the same value. From chapters 2 to 4 of Simpson, *Value-Driven
//! Redundancy Elimination*. It changes nothing; `gvn` and `vdcm` turn its findings into a [`Plan`].
//!
//! It finds two kinds of equality:
//!
//! - *Congruence*: the same operation on congruent operands and, for a read, on the same state of memory. Either
//!   may stand for the other once it has lost the flags that the other lacks.
//! - A *copy* simplifies to a value that dominates it, its source. This goes one way only: `(x + y) - y` may become
//!   `x`, but may be poison where `x` is not.
//!
//! `undef` is a value like any other, and each `freeze` is equal only to itself.

mod clobbers;
mod facts;
mod partition;
mod plan;
mod program;
mod rewrite;
mod sweep;

use index_vec::IndexVec;
pub use plan::{Build, Note, Plan};
pub use program::{BLOCK_END, BLOCK_START, Expression, Kind, NodeId, Op, Program};

use crate::analysis::cfg::BlockId;
use crate::analysis::environment;
use crate::llvm::{Function, Remark};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Optimistic in cycles, with simplification.
    Scc,
    /// One pass with one table, with simplification; a phi at the head of a loop is equal to nothing.
    Hash,
    /// Optimistic, without simplification.
    Partition,
}

impl Method {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "scc" => Some(Self::Scc),
            "hash" => Some(Self::Hash),
            "partition" => Some(Self::Partition),
            _ => None,
        }
    }
}

/// Says nothing of the instructions in dead blocks.
pub struct Numbering {
    /// The first node found with the same value.
    pub number: IndexVec<NodeId, NodeId>,
    /// What a copy is a copy of; any other node is its own source.
    pub source: IndexVec<NodeId, NodeId>,
    /// [`Program::slots`], with the operands that a branch proves equal to something simpler replaced by that.
    pub slots: Vec<NodeId>,
    /// Marks the stores of a value that is there already.
    pub is_idle_store: IndexVec<NodeId, bool>,
    /// An edge is live if both its ends are.
    pub is_live: IndexVec<BlockId, bool>,
    /// Where a budget ran out.
    pub notes: Vec<(NodeId, Note)>,
}

impl Numbering {
    /// Adds the constants that it discovers to the program.
    pub fn of(function: &Function, program: &mut Program, method: Method) -> Self {
        sweep::number(function, program, method)
    }
}

/// False, with a remark, where control can take edges that the graph lacks or change thread on the way, or where the
/// floating-point environment may change.
pub fn applies_to(function: &Function) -> bool {
    let reason = match () {
        _ if function.is_coroutine() => "the function is a coroutine that may resume on another thread",
        _ if function.calls_returns_twice() => "the function calls one that returns twice",
        _ => return environment::is_steady(function),
    };
    function.remark(|| Remark::missed("HiddenEdges", function.entry().terminator(), format!("not analysed: {reason}")));
    false
}
