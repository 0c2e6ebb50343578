//! The last write that each access can see, asked of MemorySSA once and within a budget.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{Kind, NodeId, Program};
use crate::cfg::{BlockId, ENTRY};
use crate::llvm::Function;
use crate::llvm::memory::{Clobber, Memory};

/// A search may try every edge into a join, so this bounds the searches times the edges of the widest join.
const MAX_EDGES_SEARCHED: usize = 1 << 21;

pub struct Clobbers<'f> {
    function: &'f Function,
    memory: Memory<'f>,
    /// By node: the last block that defines anything that it is computed from.
    roots: IndexVec<NodeId, BlockId>,
    /// By block: the last header with a back edge from that block or a later one.
    headers: IndexVec<BlockId, Option<BlockId>>,
    known: FxHashMap<NodeId, Clobber>,
    searches: usize,
    /// The first access that the budget left with the last write of any location.
    pub first_unsearched: Option<NodeId>,
}

impl<'f> Clobbers<'f> {
    pub fn new(function: &'f Function, program: &Program) -> Self {
        let widest = program.cfg.predecessors.iter().fold(1, |widest, edges| edges.len().max(widest));
        let searches = MAX_EDGES_SEARCHED / widest;
        let mut roots = index_vec![ENTRY; program.nodes.len()];
        for id in program.instructions() {
            let node = &program.nodes[id];
            let operands = program.operands(id).iter().map(|&operand| roots[operand]);
            roots[id] = if let Kind::Pure(_) = node.kind { operands.max().unwrap_or(ENTRY) } else { node.block };
        }
        let (cfg, mut open) = (&program.cfg, Vec::new());
        let header = |block: BlockId| {
            open.extend(cfg.is_header(block).then_some(block));
            while open.pop_if(|header| cfg.predecessors[*header].last() < Some(&block)).is_some() {}
            open.last().copied()
        };
        let (headers, known) = (cfg.ids().map(header).collect(), FxHashMap::default());
        Self { function, memory: function.memory(), roots, headers, known, searches, first_unsearched: None }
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
        let root = program.operands(access)[stored..].iter().map(|&operand| self.roots[operand]).max().unwrap_or(ENTRY);
        let Some(header) = self.headers[root] else { return found };
        let start = if self.function.block_dominates(cfg.blocks[header], cfg.blocks[root]) { header } else { root };
        let block = match found {
            Clobber::Entry => None,
            Clobber::Writer(writer) => writer.block(),
            Clobber::Join(block) => Some(block),
        };
        if block.and_then(|block| cfg.id(block)) < Some(start) { Clobber::Join(cfg.blocks[start]) } else { found }
    }
}
