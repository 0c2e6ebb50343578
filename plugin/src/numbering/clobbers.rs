//! The last write that each access can see, asked of MemorySSA once and within a budget.

use rustc_hash::FxHashMap;

use super::{NodeId, Program};
use crate::llvm::Function;
use crate::llvm::memory::{Clobber, Memory};

/// A search may try every edge into a join, so this bounds the searches times the edges of the widest join.
const MAX_EDGES_SEARCHED: usize = 1 << 21;

pub struct Clobbers<'f> {
    memory: Memory<'f>,
    known: FxHashMap<NodeId, Clobber>,
    searches: usize,
    /// The first access that the budget left with the last write of any location.
    pub first_unsearched: Option<NodeId>,
}

impl<'f> Clobbers<'f> {
    pub fn new(function: &'f Function, program: &Program) -> Self {
        let widest = program.cfg.predecessors.iter().fold(1, |widest, edges| edges.len().max(widest));
        let searches = MAX_EDGES_SEARCHED / widest;
        Self { memory: function.memory(), known: FxHashMap::default(), searches, first_unsearched: None }
    }

    pub fn of(&mut self, program: &Program, access: NodeId) -> Clobber {
        let searches = self.known.len() < self.searches;
        *self.known.entry(access).or_insert_with(|| {
            if searches {
                return self.memory.clobber(program.nodes[access].value);
            }
            self.first_unsearched.get_or_insert(access);
            self.memory.last_write(program.nodes[access].value)
        })
    }
}
