//! A loop body without branches: operations that run in every iteration, or in those that a mask chooses.

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use crate::llvm::{Opcode, Scev, Type, Value};

define_index_type! { pub struct NodeId = u32; }

/// The most iterations that run side by side.
pub const MAX_LANES: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// A value from outside the loop.
    Fixed(Value),
    /// `start + step * i`.
    Counter(Scev, Scev),
    /// A phi of the header: what its operand was one iteration ago.
    Carried(Value),
    /// What this instruction, which has no effect, does to the operands.
    Like(Value),
    Select,
    Equals,
    Freeze,
    /// A select that LLVM may not see through, as of the harmless operand that idle lanes get.
    Shield,
    /// A call that has no vector form.
    Call(Value),
    /// `sqrt`, which is an instruction until it fails, and then a call that sets `errno`.
    SquareRoot(Value),
    /// Its operand is the address, if that does not move by a step.
    Load(Access),
    /// Its operands are the value for each field.
    Store(Access),
    /// One field of a load of several.
    Field(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    /// One of the instructions that it stands for.
    pub origin: Value,
    /// The first address, and the bytes to the next; none if the address is an operand.
    pub walk: Option<(Scev, Scev)>,
    /// The elements, side by side, that it touches in one iteration.
    pub fields: u32,
    pub alignment: u64,
}

/// How the addresses of neighbouring iterations lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Still,
    Ascending,
    Descending,
    Scattered,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    /// Of one lane; for an access, of one element.
    pub ty: Type,
    pub operands: SmallVec<[NodeId; 3]>,
    /// Where this is false, the operation must not happen.
    pub mask: Option<NodeId>,
}

/// Operands come before their users, but for those of [`Op::Carried`]. Accesses and calls are in the loop's order.
#[derive(Clone, Default)]
pub struct Program {
    pub nodes: IndexVec<NodeId, Node>,
}

impl Access {
    /// `size` is that of one element.
    pub fn layout(self, size: u64) -> Layout {
        let bytes = (size * u64::from(self.fields)) as i64;
        match self.walk.and_then(|(_, step)| step.as_integer()) {
            Some(0) => Layout::Still,
            Some(step) if step == bytes => Layout::Ascending,
            Some(step) if step == -bytes && self.fields == 1 => Layout::Descending,
            _ => Layout::Scattered,
        }
    }
}

impl Node {
    pub fn access(&self) -> Option<Access> {
        if let Op::Load(access) | Op::Store(access) = self.op { Some(access) } else { None }
    }

    pub fn is_store(&self) -> bool {
        matches!(self.op, Op::Store(_))
    }

    /// The call, if this is one that may set `errno`.
    pub fn errno_call(&self) -> Option<Value> {
        if let Op::Call(call) | Op::SquareRoot(call) = self.op {
            Some(call).filter(Value::may_write_memory)
        } else {
            None
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.operands.iter().copied().chain(self.mask)
    }

    pub fn opcode(&self) -> Option<Opcode> {
        if let Op::Like(instruction) = self.op { Some(instruction.opcode()) } else { None }
    }
}

impl Program {
    pub fn add(&mut self, op: Op, ty: Type, operands: &[NodeId], mask: Option<NodeId>) -> NodeId {
        self.nodes.push(Node { op, ty, operands: operands.into(), mask })
    }

    /// Which nodes the stores, the calls that set `errno` and the carried values need.
    pub fn live(&self) -> IndexVec<NodeId, bool> {
        let is_root = |node: &Node| node.is_store() || node.errno_call().is_some() || matches!(node.op, Op::Carried(_));
        let mut is_live: IndexVec<NodeId, bool> = self.nodes.iter().map(is_root).collect();
        let mut work: Vec<_> = self.nodes.indices().filter(|&id| is_live[id]).collect();
        while let Some(id) = work.pop() {
            work.extend(self.nodes[id].inputs().filter(|&input| !std::mem::replace(&mut is_live[input], true)));
        }
        is_live
    }

    /// `a` is true exactly where `b` is false.
    pub fn is_negation(&self, a: NodeId, b: NodeId) -> bool {
        let constant = |id: NodeId| if let Op::Fixed(value) = self.nodes[id].op { value.as_integer() } else { None };
        let (Op::Select, &[of, yes, no]) = (self.nodes[a].op, &self.nodes[a].operands[..]) else { return false };
        of == b && constant(yes) == Some(0) && constant(no) == Some(-1)
    }

    /// The loads and stores that are needed.
    pub fn accesses(&self) -> Vec<(NodeId, Access)> {
        let is_live = self.live();
        self.nodes
            .iter_enumerated()
            .filter(|&(id, _)| is_live[id])
            .filter_map(|(id, node)| Some((id, node.access()?)))
            .collect()
    }
}
