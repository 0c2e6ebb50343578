//! The local predicates of one term, found by walking back from its occurrences.
//!
//! The walk ends where the term is computed or altered, so its cost does not depend on the size of the function. A
//! term that no walk meets again cannot move, and gets no bit.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::Reach;
use super::values::{Term, Values};
use crate::OrderedMap;
use crate::analysis::cfg::{BlockId, Dominators, ENTRY};
use crate::analysis::numbering::{BLOCK_START, Kind, NodeId, Op, Plan, Program};
use crate::llvm::memory::Memory;
use crate::llvm::{Function, Opcode};

/// The edges followed, and the alias queries made, from one occurrence.
const MAX_EDGES: usize = 400;
const MAX_QUERIES: usize = 100;
/// How many address computations deep an address is rebuilt where a load needs it.
pub const MAX_ADDRESS_DEPTH: usize = 2;

/// The last thing that happens to a term in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Nothing,
    Computed(NodeId),
    Altered,
}

/// A block that is not mentioned counts as altering the term.
#[derive(Default)]
pub struct Region {
    pub events: OrderedMap<BlockId, Event>,
    /// The occurrences before which nothing happens to the term in their block.
    pub exposed: Vec<NodeId>,
    /// Occurrences that follow a computation in their block, with that computation.
    pub repeats: Vec<(NodeId, NodeId)>,
    /// The occurrences whose walk reached the budget.
    pub cut_short: Vec<NodeId>,
}

impl Region {
    pub fn can_move(&self) -> bool {
        !self.exposed.is_empty() && self.events.values().any(|event| matches!(event, Event::Computed(_)))
    }
}

pub struct Searcher<'f> {
    function: &'f Function,
    reach: Reach,
    memory: Memory<'f>,
    pub dominators: Dominators,
    /// The nearest dominator of each block that is on no cycle; the block itself if it is on none.
    outside_cycles: IndexVec<BlockId, BlockId>,
    /// Marks the blocks that end by entering or leaving a funclet.
    is_sealed: IndexVec<BlockId, bool>,
    /// The last walk that passed each block.
    passed_by: IndexVec<BlockId, u32>,
    walk: u32,
}

/// What one walk needs to know.
struct Walk<'a> {
    program: &'a Program,
    values: &'a Values,
    plan: &'a Plan,
    term: &'a Term,
    /// The classes whose definitions alter the term.
    operands: SmallVec<[NodeId; 4]>,
    queries: usize,
}

impl<'f> Searcher<'f> {
    pub fn new(function: &'f Function, program: &Program, reach: Reach) -> Self {
        let cfg = &program.cfg;
        let dominators = Dominators::new(cfg);
        let mut outside_cycles: IndexVec<BlockId, BlockId> = cfg.ids().collect();
        if cfg.ids().any(|block| cfg.is_header(block)) {
            for block in cfg.components().iter().filter(|blocks| cfg.is_header(blocks[0])).flatten() {
                outside_cycles[*block] = outside_cycles[dominators.parent[*block]];
            }
        }
        let is_sealed = cfg.blocks.iter().map(|block| block.terminator().opcode() == Opcode::Other).collect();
        let passed_by = index_vec![0; cfg.len()];
        Self { function, reach, memory: function.memory(), dominators, outside_cycles, is_sealed, passed_by, walk: 0 }
    }

    /// Such an address never moves on its own account, and is rebuilt where something that moves needs it.
    pub fn is_free_address(&self, program: &Program, id: NodeId) -> bool {
        let node = &program.nodes[id];
        matches!(node.kind, Kind::Pure(Op::Like { .. })) && self.function.target().is_free_address(node.value)
    }

    pub fn region(&mut self, term: &Term, program: &Program, values: &Values, plan: &Plan) -> Region {
        let mut region = Region::default();
        let first = term.occurrences[0];
        let block = program.nodes[first].block;
        let is_alone = term.computations.len() == 1;
        if is_alone && self.outside_cycles[block] == block || self.is_free_address(program, first) {
            return region;
        }
        let operands = self.fixed_operands(first, program, values, plan);
        if is_alone && !self.is_invariant(&operands, block, program, values, plan) {
            return region;
        }
        // Lazy motion never goes above this block.
        let blocks = term.computations.iter().rev().map(|&id| program.nodes[id].block);
        let top = self.outside_cycles[blocks.reduce(|a, b| self.dominators.common(a, b)).unwrap_or(ENTRY)];
        let mut walk = Walk { program, values, plan, term, operands, queries: 0 };
        let mut previous = None;
        for &id in &term.occurrences {
            let node = &program.nodes[id];
            // Reads with different addresses or types in the source may get different answers about aliases.
            let sees_the_same =
                |other| matches!(node.kind, Kind::Pure(_)) || self.memory.reads_same_location(other, node.value);
            self.walk += u32::from(!previous.replace(node.value).is_some_and(sees_the_same));
            walk.queries = 0;
            match self.last_event(&mut walk, id, node.block, node.order) {
                Event::Computed(earlier) => region.repeats.push((id, earlier)),
                Event::Nothing if node.block != top => self.walk_back(&mut walk, id, top, &mut region),
                Event::Nothing | Event::Altered => {}
            }
            if walk.queries > MAX_QUERIES {
                region.cut_short.push(id);
            }
        }
        region
    }

    /// The operands, looking through free addresses.
    fn fixed_operands(&self, id: NodeId, program: &Program, values: &Values, plan: &Plan) -> SmallVec<[NodeId; 4]> {
        let mut fixed = SmallVec::new();
        let mut work: SmallVec<[_; 4]> = program.operands(id).iter().map(|&operand| (operand, 0)).collect();
        while let Some((operand, depth)) = work.pop() {
            let operand = plan.resolve(operand);
            if depth < MAX_ADDRESS_DEPTH && self.is_free_address(program, operand) {
                work.extend(program.operands(operand).iter().map(|&inner| (inner, depth + 1)));
            } else if program.nodes[operand].kind != Kind::Leaf {
                fixed.push(values.class(operand));
            }
        }
        fixed
    }

    /// No operand is computed in the innermost loop around the block.
    fn is_invariant(
        &self,
        operands: &[NodeId],
        block: BlockId,
        program: &Program,
        values: &Values,
        plan: &Plan,
    ) -> bool {
        let header = self.function.loop_of(program.cfg.blocks[block]).and_then(|inner| program.cfg.id(inner.header));
        let above = self.dominators.parent[header.unwrap_or(block)];
        operands.iter().all(|&operand| values.at_end(operand, above, program, plan, &self.dominators).is_some())
    }

    fn walk_back(&mut self, walk: &mut Walk, occurrence: NodeId, top: BlockId, region: &mut Region) {
        let predecessors = &walk.program.cfg.predecessors;
        let first = &predecessors[walk.program.nodes[occurrence].block];
        if first.len() > MAX_EDGES {
            return region.cut_short.push(occurrence);
        }
        region.exposed.push(occurrence);
        // Breadth first, so that the budget cuts off the farthest blocks.
        let mut queue = first.to_vec();
        let mut is_cut = false;
        for next in 0.. {
            let Some(&block) = queue.get(next) else { break };
            if std::mem::replace(&mut self.passed_by[block], self.walk) == self.walk {
                continue;
            }
            let event = match self.last_event(walk, occurrence, block, u32::MAX) {
                _ if self.is_sealed[block] => Event::Altered,
                Event::Nothing if block == top || block == ENTRY => Event::Altered,
                Event::Nothing if queue.len() + predecessors[block].len() > MAX_EDGES => {
                    is_cut = true;
                    Event::Altered
                }
                event => event,
            };
            let known = region.events.entry(block).or_insert(event);
            match event {
                // One such path decides. The blocks still in the queue are left for the next walk.
                Event::Altered if self.reach == Reach::Available => {
                    *known = event;
                    self.walk += 1;
                    break;
                }
                Event::Altered => *known = event,
                Event::Nothing if *known == event => queue.extend(&predecessors[block]),
                _ => {}
            }
        }
        region.cut_short.extend(is_cut.then_some(occurrence));
    }

    /// Before the position `end` of the block, as the occurrence `reader` sees it.
    fn last_event(&self, walk: &mut Walk, reader: NodeId, block: BlockId, end: u32) -> Event {
        let Walk { program, values, plan, term, .. } = *walk;
        let is_before = |&id: &NodeId| program.position(id) < (block, end);
        let computed = term.computations[..term.computations.partition_point(is_before)].last().copied();
        let computed = computed.filter(|&id| program.nodes[id].block == block);
        let start = computed.map_or(BLOCK_START, |id| program.nodes[id].order + 1);
        if walk.operands.iter().any(|&class| values.is_defined_in(class, block, (start, end), program, plan)) {
            return Event::Altered;
        }
        if matches!(program.nodes[reader].kind, Kind::Read(_)) {
            let writers = &program.bodies[block].writers;
            for &writer in writers[..writers.partition_point(is_before)].iter().rev() {
                if program.nodes[writer].order < start {
                    break;
                }
                walk.queries += 1;
                if walk.queries > MAX_QUERIES
                    || self.memory.may_clobber(program.nodes[writer].value, program.nodes[reader].value)
                {
                    return Event::Altered;
                }
            }
        }
        computed.map_or(Event::Nothing, Event::Computed)
    }
}
