//! The function as every search sees it until the next edit.

use std::cell::{Cell, RefCell};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::OrderedSet;
use crate::analysis::cfg::{BlockId, ENTRY};
use crate::analysis::loops;
use crate::analysis::numbering::{Kind, NodeId, Op, Program};
use crate::llvm::{Function, Loop, Value};

/// The instructions of an address that are examined; a larger one is taken to vary up to its read.
const MAX_ADDRESS_PARTS: usize = 32;

pub struct Survey<'a> {
    pub function: &'a Function,
    pub program: Program,
    /// The computations.
    pub ids: FxHashMap<Value, NodeId>,
    /// The computations with one operation, in program order.
    families: FxHashMap<Op, Vec<NodeId>>,
    /// The first block of the strongly connected component of each block, if that is a cycle.
    pub cycles: IndexVec<BlockId, Option<BlockId>>,
    first_cycle: Option<BlockId>,
    vectorisable: RefCell<FxHashMap<Loop, bool>>,
    steps_left: &'a Cell<usize>,
}

impl<'a> Survey<'a> {
    pub fn of(function: &'a Function, steps_left: &'a Cell<usize>) -> Self {
        let program = Program::read(function);
        let mut cycles = index_vec![None; program.cfg.len()];
        for component in program.cfg.components().iter().filter(|blocks| program.cfg.is_header(blocks[0])) {
            component.iter().for_each(|&block| cycles[block] = Some(component[0]));
        }
        let first_cycle = cycles.iter().flatten().next().copied();
        let (ids, families, vectorisable) = Default::default();
        let mut this = Self { function, program, ids, families, cycles, first_cycle, vectorisable, steps_left };
        for id in this.program.instructions() {
            if let Some(family) = this.family(id) {
                this.families.entry(family).or_default().push(id);
                this.ids.insert(this.program.nodes[id].value, id);
            }
        }
        this
    }

    /// Takes steps from the function's budget; false once it is gone.
    pub fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_left.get() > 0
    }

    /// What the node computes, if that follows from its operands and memory.
    pub fn operation(&self, id: NodeId) -> Option<Op> {
        if let Kind::Pure(op) | Kind::Read(op) = self.program.nodes[id].kind { Some(op) } else { None }
    }

    /// Its operation, where `a < b` and `b > a` count as one.
    pub fn family(&self, id: NodeId) -> Option<Op> {
        self.operation(id).map(|op| if let Op::Compare(p) = op { Op::Compare(p.min(p.swapped())) } else { op })
    }

    /// The computations that may have this one's value, itself included.
    pub fn relatives(&self, id: NodeId) -> &[NodeId] {
        self.family(id).map_or(&[], |family| &self.families[&family])
    }

    /// One for each of the block's predecessors in the program, looking through edge blocks.
    pub fn predecessors(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let cfg = &self.program.cfg;
        cfg.predecessors[block]
            .iter()
            .map(|&from| if cfg.is_edge_block(from) { cfg.predecessors[from][0] } else { from })
    }

    pub fn successors(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let cfg = &self.program.cfg;
        cfg.successors[block].iter().map(|&to| if cfg.is_edge_block(to) { cfg.successors[to][0] } else { to })
    }

    /// The block from whose start alias analysis can vouch for a read. What it says of an address that varies in a cycle
    /// holds only within one iteration: two buffers that swap roles never alias, yet each reads what the other wrote.
    pub fn same_address_since(&self, read: NodeId) -> BlockId {
        let (nodes, mut since) = (&self.program.nodes, ENTRY);
        let mut parts: OrderedSet<_> = self.program.operands(read).iter().copied().collect();
        for next in 0..MAX_ADDRESS_PARTS {
            let Some(&part) = parts.get_index(next) else { return since };
            match nodes[part].kind {
                _ if self.first_cycle.is_none_or(|first| nodes[part].block < first) => {}
                Kind::Pure(_) => parts.extend(self.program.operands(part)),
                _ => since = since.max(nodes[part].block),
            }
        }
        if self.first_cycle.is_some() { nodes[read].block } else { ENTRY }
    }

    pub fn loop_of(&self, block: BlockId) -> Option<Loop> {
        self.cycles[block].and_then(|_| self.function.loop_of(self.program.cfg.blocks[block]))
    }

    /// The block's loop is innermost, has a known trip count and calls nothing that writes; or the user asks for it.
    pub fn may_vectorise(&self, block: BlockId) -> bool {
        let (function, Some(inner)) = (self.function, self.loop_of(block)) else { return false };
        *self.vectorisable.borrow_mut().entry(inner).or_insert_with(|| {
            let is_counted = || function.evolution().assumptions().back_edges(inner).is_some();
            inner.hint(function, "llvm.loop.vectorize.enable") == Some(1)
                || loops::may_vectorise(function, inner, is_counted)
        })
    }
}
