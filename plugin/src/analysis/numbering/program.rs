//! The reachable part of a function as a graph of dense ids, which is what the scalar passes decide on.

use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::cfg::{BlockId, Cfg, ENTRY};
use crate::llvm::{Function, Opcode, Predicate, Type, Value};

/// How many operations with one opcode, type and callee an instruction is compared with before it counts as new.
const MAX_VARIANTS: usize = 32;

index_vec::define_index_type! {
    /// Instructions come first, in program order; then constants, arguments and what a plan adds.
    pub struct NodeId = u32;
}

/// What an instruction does to its operands, leaving out flags and metadata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Plain(Opcode, Type),
    Compare(Predicate),
    Load(Type),
    Phi(BlockId),
    /// The same as that instruction, which has a mask, an element type or attributes.
    Like {
        first: NodeId,
        commutes: bool,
    },
}

impl Op {
    pub fn commutes(self) -> bool {
        use Opcode as O;
        match self {
            Self::Plain(opcode, _) => matches!(opcode, O::Add | O::FAdd | O::Mul | O::FMul | O::And | O::Or | O::Xor),
            Self::Compare(predicate) => predicate.swapped() == predicate,
            Self::Like { commutes, .. } => commutes,
            Self::Load(_) | Self::Phi(_) => false,
        }
    }
}

/// An operation on numbers, in one of the spellings that commutativity allows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expression<N> {
    pub op: Op,
    pub operands: SmallVec<[N; 4]>,
}

impl<N: Ord> Expression<N> {
    pub fn new(mut op: Op, operands: impl IntoIterator<Item = N>) -> Self {
        let mut operands: SmallVec<_> = operands.into_iter().collect();
        match op {
            Op::Compare(predicate) if predicate.swapped() < predicate => {
                op = Op::Compare(predicate.swapped());
                operands.swap(0, 1);
            }
            _ if op.commutes() => operands[..2].sort_unstable(),
            _ => {}
        }
        Self { op, operands }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A constant or an argument.
    Leaf,
    /// Has one operand for each predecessor in the [`Cfg`].
    Phi,
    /// Depends on its operands alone.
    Pure(Op),
    /// Depends on its operands and on memory.
    Read(Op),
    /// Of operand 0 to the address in operand 1, from which this load would read it back.
    Store(Op),
    /// Equal to nothing else.
    Other,
}

#[derive(Clone)]
pub struct Node {
    /// For a node that a plan adds, the instruction that it is modelled on.
    pub value: Value,
    pub kind: Kind,
    pub block: BlockId,
    /// Increases along the block, from 1.
    pub order: u32,
    slots: Range<u32>,
}

/// Where a plan puts its phis, and its other instructions.
pub const BLOCK_START: u32 = 0;
pub const BLOCK_END: u32 = u32::MAX - 1;

#[derive(Default)]
pub struct Body {
    nodes: Range<usize>,
    /// The instructions that may write memory.
    pub writers: SmallVec<[NodeId; 2]>,
    /// The first instruction that may unwind or not return.
    pub first_exit: Option<NodeId>,
}

pub struct Program {
    /// Has edge blocks.
    pub cfg: Cfg,
    pub nodes: IndexVec<NodeId, Node>,
    pub bodies: IndexVec<BlockId, Body>,
    /// The operands of all nodes. Of a branch or a switch, only the condition.
    pub slots: Vec<NodeId>,
    ids: FxHashMap<Value, NodeId>,
}

impl Program {
    pub fn read(function: &Function) -> Self {
        let cfg = Cfg::new(function).with_edge_blocks();
        let room = cfg.len() * 6;
        let ids = FxHashMap::with_capacity_and_hasher(room, Default::default());
        let (nodes, bodies) = (IndexVec::with_capacity(room), IndexVec::with_capacity(cfg.len()));
        let mut program = Self { cfg, nodes, bodies, slots: Vec::with_capacity(room * 2), ids };
        let mut variants = Variants::default();
        for block in program.cfg.ids() {
            let mut body = Body { nodes: program.nodes.len()..program.nodes.len(), ..Body::default() };
            let is_real = !program.cfg.is_edge_block(block);
            for value in if is_real { program.cfg.blocks[block].instructions() } else { Vec::new() } {
                let id = program.nodes.next_idx();
                let opcode = value.opcode();
                if opcode == Opcode::Call && value.is_debug_marker() {
                    continue;
                }
                let kind = variants.classify(value, opcode, id);
                if matches!(kind, Kind::Store(_) | Kind::Other) && value.may_write_memory() {
                    body.writers.push(id);
                }
                let may_exit = opcode == Opcode::Call || kind == Kind::Other && opcode != Opcode::Br;
                if may_exit && body.first_exit.is_none() && !function.always_continues(value) {
                    body.first_exit = Some(id);
                }
                program.nodes.push(Node { value, kind, block, order: id.raw() + 1, slots: 0..0 });
                program.ids.insert(value, id);
            }
            body.nodes.end = program.nodes.len();
            program.bodies.push(body);
        }
        program.nodes.indices().for_each(|id| program.read_operands(id));
        program
    }

    fn read_operands(&mut self, id: NodeId) {
        let Node { value, kind, block, .. } = self.nodes[id];
        let start = self.slots.len();
        if kind == Kind::Phi {
            self.slots.resize(start + self.cfg.predecessors[block].len(), id);
            for (input, from) in value.incoming() {
                if let Some(from) = self.cfg.id(from) {
                    let slot = start + self.cfg.edge_index(from, block);
                    self.slots[slot] = self.intern(input);
                }
            }
        } else {
            let count = match value.opcode() {
                Opcode::Br => usize::from(value.condition().is_some()),
                Opcode::Switch => 1,
                Opcode::PHI => 0,
                _ => value.operand_count(),
            };
            for index in 0..count {
                let operand = self.intern(value.operand(index));
                self.slots.push(operand);
            }
        }
        self.nodes[id].slots = start as u32..self.slots.len() as u32;
    }

    /// The node of a value; one that has none yet becomes a leaf.
    pub fn intern(&mut self, value: Value) -> NodeId {
        let leaf = Node { value, kind: Kind::Leaf, block: ENTRY, order: BLOCK_START, slots: 0..0 };
        *self.ids.entry(value).or_insert_with(|| self.nodes.push(leaf))
    }

    /// Adds a node that is in no [`Body`].
    pub fn add(&mut self, model: NodeId, kind: Kind, (block, order): (BlockId, u32), operands: &[NodeId]) -> NodeId {
        let start = self.slots.len() as u32;
        self.slots.extend(operands);
        self.nodes.push(Node {
            value: self.nodes[model].value,
            kind,
            block,
            order,
            slots: start..self.slots.len() as u32,
        })
    }

    /// The instructions of a block.
    pub fn body(&self, block: BlockId) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.bodies[block].nodes.clone().map(NodeId::new)
    }

    pub fn instructions(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.bodies.last().map_or(0, |body| body.nodes.end)).map(NodeId::new)
    }

    /// Where its operands are in [`Self::slots`].
    pub fn slots_of(&self, id: NodeId) -> Range<usize> {
        self.nodes[id].slots.start as usize..self.nodes[id].slots.end as usize
    }

    pub fn operands(&self, id: NodeId) -> &[NodeId] {
        &self.slots[self.slots_of(id)]
    }

    pub fn position(&self, id: NodeId) -> (BlockId, u32) {
        (self.nodes[id].block, self.nodes[id].order)
    }

    /// Control that enters the instruction's block is sure to reach it.
    pub fn is_always_reached(&self, id: NodeId) -> bool {
        self.bodies[self.nodes[id].block].first_exit.is_none_or(|exit| exit >= id)
    }
}

/// The first instruction seen of each operation that its opcode and type do not describe in full.
#[derive(Default)]
struct Variants(FxHashMap<Family, Vec<(Value, Op)>>);

/// An opcode, a type and a callee.
type Family = (Opcode, Type, Option<Value>);

impl Variants {
    fn classify(&mut self, value: Value, opcode: Opcode, id: NodeId) -> Kind {
        use Opcode as O;
        let ty = value.ty();
        match opcode {
            _ if ty.is_token() => Kind::Other,
            O::PHI => Kind::Phi,
            O::ICmp | O::FCmp => Kind::Pure(Op::Compare(value.predicate())),
            O::Load if value.is_simple_access() => Kind::Read(Op::Load(ty)),
            O::Store if value.is_simple_access() => Kind::Store(Op::Load(value.operand(0).ty())),
            O::FNeg | O::Select | O::ExtractElement | O::InsertElement => Kind::Pure(Op::Plain(opcode, ty)),
            _ if opcode.is_binary() || opcode.is_cast() => Kind::Pure(Op::Plain(opcode, ty)),
            O::GetElementPtr | O::ShuffleVector | O::ExtractValue | O::InsertValue => Kind::Pure(self.op(value, id)),
            O::Call if ty.is_void() || value.may_write_memory() || value.is_special_call() => Kind::Other,
            O::Call if value.is_marker() || value.operands().any(|each| each.ty().is_token()) => Kind::Other,
            O::Call if value.may_read_memory() => Kind::Read(self.op(value, id)),
            O::Call => Kind::Pure(self.op(value, id)),
            _ => Kind::Other,
        }
    }

    fn op(&mut self, value: Value, id: NodeId) -> Op {
        let known = self.0.entry((value.opcode(), value.ty(), value.callee())).or_default();
        let found = known.iter().take(MAX_VARIANTS).position(|(first, _)| first.is_same_operation(value));
        // The latest stays in front, so that the common ones are found first.
        let entry = found
            .map_or((value, Op::Like { first: id, commutes: value.commutes_with_attributes() }), |at| known.remove(at));
        known.truncate(MAX_VARIANTS);
        known.insert(0, entry);
        entry.1
    }
}
