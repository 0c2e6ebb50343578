//! The last write that each access can see, asked of MemorySSA once and within a budget.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{Kind, NodeId, Program};
use crate::analysis::cfg::{BlockId, ENTRY};
use crate::llvm::Function;
use crate::llvm::memory::{Clobber, Memory};

/// A search may try every edge into a join, so this bounds the searches times the edges of the widest join.
const MAX_EDGES_SEARCHED: usize = 1 << 21;

pub struct Clobbers<'f> {
    memory: Memory<'f>,
    /// By node: the block since whose start it has had one value, as have all that it is computed from.
    steady_since: IndexVec<NodeId, BlockId>,
    known: FxHashMap<NodeId, Clobber>,
    searches: usize,
    /// The first access that the budget left with the last write of any location.
    pub first_unsearched: Option<NodeId>,
}

impl<'f> Clobbers<'f> {
    pub fn new(function: &'f Function, program: &Program) -> Self {
        let widest = program.cfg.predecessors.iter().fold(1, |widest, edges| edges.len().max(widest));
        let searches = MAX_EDGES_SEARCHED / widest;
        let (cfg, mut open) = (&program.cfg, Vec::new());
        let iteration_start = |block: BlockId| {
            open.extend(cfg.is_header(block).then_some(block));
            while open.pop_if(|header| cfg.predecessors[*header].last() < Some(&block)).is_some() {}
            let dominates = |header: BlockId| function.block_dominates(cfg.blocks[header], cfg.blocks[block]);
            open.last().map_or(ENTRY, |&header| if dominates(header) { header } else { block })
        };
        let starts: IndexVec<BlockId, _> = cfg.ids().map(iteration_start).collect();
        let mut steady_since = index_vec![ENTRY; program.nodes.len()];
        for id in program.instructions() {
            let node = &program.nodes[id];
            let operands = program.operands(id).iter().map(|&operand| steady_since[operand]);
            steady_since[id] =
                if let Kind::Pure(_) = node.kind { operands.max().unwrap_or(ENTRY) } else { starts[node.block] };
        }
        Self { memory: function.memory(), steady_since, known: FxHashMap::default(), searches, first_unsearched: None }
    }

    pub fn of(&mut self, program: &Program, access: NodeId) -> Clobber {
        if let Some(&known) = self.known.get(&access) {
            return known;
        }
        let found = if self.known.len() < self.searches {
            self.memory.clobber(program.nodes[access].value)
        } else {
            self.first_unsearched.get_or_insert(access);
            self.memory.last_write(program.nodes[access].value)
        };
        let found = self.within_one_iteration(program, access, found);
        self.known.insert(access, found);
        found
    }

    /// Alias analysis compares two addresses in the same iteration, so what it says of one that varies in a cycle
    /// holds only since the cycle's header. A branch may yet prove that address equal to one from before the cycle.
    fn within_one_iteration(&self, program: &Program, access: NodeId, found: Clobber) -> Clobber {
        let cfg = &program.cfg;
        let stored = usize::from(matches!(program.nodes[access].kind, Kind::Store(_)));
        let parts = program.operands(access)[stored..].iter().map(|&operand| self.steady_since[operand]);
        let Some(start) = parts.max().filter(|&start| start != ENTRY) else { return found };
        let block = match found {
            Clobber::Entry => None,
            Clobber::Writer(writer) => writer.block(),
            Clobber::Join(block) => Some(block),
        };
        if block.and_then(|block| cfg.id(block)) < Some(start) { Clobber::Join(cfg.blocks[start]) } else { found }
    }
}
