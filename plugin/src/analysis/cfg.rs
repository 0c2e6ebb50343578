//! A snapshot of the reachable control-flow graph, with dense ids in reverse postorder, and its dominator tree.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::algo::scc;
use crate::llvm::{Block, Function, Opcode};

index_vec::define_index_type! {
    /// An edge leads to a greater id unless it closes a cycle. The entry is 0.
    pub struct BlockId = u32;
}

pub const ENTRY: BlockId = BlockId::from_raw_unchecked(0);

/// Parallel edges count as one, and lists of neighbours are in increasing order.
pub struct Cfg {
    /// For an edge block, the block that the edge leaves.
    pub blocks: IndexVec<BlockId, Block>,
    pub successors: IndexVec<BlockId, SmallVec<[BlockId; 2]>>,
    pub predecessors: IndexVec<BlockId, SmallVec<[BlockId; 2]>>,
    ids: FxHashMap<Block, BlockId>,
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let blocks: IndexVec<BlockId, Block> = function.reverse_postorder().into();
        let ids: FxHashMap<_, _> = blocks.iter_enumerated().map(|(id, &block)| (block, id)).collect();
        let targets = |block: &Block| match block.terminator() {
            // Nearly every block ends so, and this way allocates nothing.
            branch if branch.opcode() == Opcode::Br && branch.operand_count() == 1 => {
                smallvec![ids[&branch.successor(0)]]
            }
            branch if branch.opcode() == Opcode::Br => SmallVec::from_buf([0, 1].map(|at| ids[&branch.successor(at)])),
            _ => block.successors().iter().map(|to| ids[to]).collect(),
        };
        let successors = blocks.iter().map(targets).collect();
        Self::linked(blocks, successors, ids)
    }

    fn linked(
        blocks: IndexVec<BlockId, Block>,
        mut successors: IndexVec<BlockId, SmallVec<[BlockId; 2]>>,
        ids: FxHashMap<Block, BlockId>,
    ) -> Self {
        let mut predecessors = index_vec![SmallVec::new(); blocks.len()];
        for (from, targets) in successors.iter_mut_enumerated() {
            targets.sort_unstable();
            targets.dedup();
            targets.iter().for_each(|&to| predecessors[to].push(from));
        }
        Self { blocks, successors, predecessors, ids }
    }

    /// Adds an imaginary *edge block* on each critical edge, so that every way into a join has a block to itself.
    /// Edge blocks are numbered directly after their source.
    pub fn with_edge_blocks(mut self) -> Self {
        let is_critical = |from: BlockId, to: BlockId| {
            self.predecessors[to].len() > 1
                && (self.successors[from].len() > 1 || self.blocks[from].terminator().opcode() != Opcode::Br)
        };
        let mut blocks: IndexVec<BlockId, Block> = IndexVec::new();
        let mut renamed: IndexVec<BlockId, BlockId> = IndexVec::new();
        for from in self.ids() {
            renamed.push(blocks.push(self.blocks[from]));
            blocks.extend(self.successors[from].iter().filter(|&&to| is_critical(from, to)).map(|_| self.blocks[from]));
        }
        let mut successors = index_vec![SmallVec::new(); blocks.len()];
        for from in self.ids() {
            let mut edge = renamed[from];
            for &to in &self.successors[from] {
                if is_critical(from, to) {
                    edge += 1;
                    successors[renamed[from]].push(edge);
                    successors[edge].push(renamed[to]);
                } else {
                    successors[renamed[from]].push(renamed[to]);
                }
            }
        }
        self.ids.values_mut().for_each(|id| *id = renamed[*id]);
        Self::linked(blocks, successors, self.ids)
    }

    pub fn len(&self) -> usize {
        self.blocks.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.len()).map(BlockId::new)
    }

    /// None for an unreachable block.
    pub fn id(&self, block: Block) -> Option<BlockId> {
        self.ids.get(&block).copied()
    }

    pub fn is_edge_block(&self, id: BlockId) -> bool {
        id != ENTRY && self.blocks[id] == self.blocks[id - 1]
    }

    /// The real block that control goes on to: the target of an edge block, or else the block itself.
    pub fn destination(&self, id: BlockId) -> Block {
        self.blocks[if self.is_edge_block(id) { self.successors[id][0] } else { id }]
    }

    /// The place among the predecessors of `to` of `from`, or of its edge block.
    pub fn edge_index(&self, from: BlockId, to: BlockId) -> usize {
        self.predecessors[to].partition_point(|&other| other < from)
    }

    /// Some edge into the block closes a cycle.
    pub fn is_header(&self, id: BlockId) -> bool {
        self.predecessors[id].last().is_some_and(|&from| from >= id)
    }

    /// The strongly connected components, each before those that it leads to.
    pub fn components(&self) -> Vec<Vec<BlockId>> {
        let found = scc::components(self.len(), |id| self.successors[id].iter().map(|to| to.index()));
        found.into_iter().rev().map(|component| component.into_iter().map(BlockId::new).collect()).collect()
    }
}

/// The dominator tree of a [`Cfg`], which unlike LLVM's knows edge blocks and can leave dead edges out.
pub struct Dominators {
    /// The entry is its own parent, and so is a block that cannot be reached.
    pub parent: IndexVec<BlockId, BlockId>,
    /// Each block's place in a preorder walk of the tree, and the size of its subtree.
    span: IndexVec<BlockId, (u32, u32)>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        Self::over(cfg, |_, _| true)
    }

    /// Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm". A block that live edges reach must be
    /// reached by one from a lesser id.
    pub fn over(cfg: &Cfg, is_live: impl Fn(BlockId, BlockId) -> bool) -> Self {
        let mut tree = Self { parent: cfg.ids().collect(), span: index_vec![(0, 1); cfg.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in cfg.ids().skip(1) {
                let is_known = |from: &BlockId| (*from == ENTRY || tree.parent[*from] != *from) && is_live(*from, id);
                // From the deepest up, so that a long chain of predecessors is climbed only once.
                let known = cfg.predecessors[id].iter().rev().copied().filter(is_known);
                let parent = known.reduce(|a, b| tree.common(a, b)).unwrap_or(id);
                changed |= std::mem::replace(&mut tree.parent[id], parent) != parent;
            }
        }
        for id in cfg.ids().rev().filter(|&id| tree.parent[id] != id) {
            tree.span[tree.parent[id]].1 += tree.span[id].1;
        }
        let mut free = index_vec![1; cfg.len()];
        for id in cfg.ids().skip(1) {
            let parent = tree.parent[id];
            if parent == id {
                tree.span[id] = (u32::MAX, 0);
                continue;
            }
            tree.span[id].0 = free[parent];
            free[id] = free[parent] + 1;
            free[parent] += tree.span[id].1;
        }
        tree
    }

    /// A block that can be reached dominates itself.
    pub fn dominates(&self, a: BlockId, b: BlockId) -> bool {
        self.span[b].0.wrapping_sub(self.span[a].0) < self.span[a].1
    }

    /// The nearest block that dominates both.
    pub fn common(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            if a > b { a = self.parent[a] } else { b = self.parent[b] }
        }
        a
    }

    /// The blocks that can be reached, each directly before those that it dominates.
    pub fn preorder(&self) -> Vec<BlockId> {
        let mut order = vec![ENTRY; self.span[ENTRY].1 as usize];
        self.span.iter_enumerated().filter(|(_, span)| span.1 > 0).for_each(|(id, span)| order[span.0 as usize] = id);
        order
    }
}
