//! Shifted expressions, hash-consed.
//!
//! A node is a function from iterations to values. Its operands are other nodes at relative offsets, moved so that
//! the least is zero; `a[i]/b[i]` and `a[i+1]/b[i+1]` are therefore one node, used at two offsets. This is the paper's
//! value numbering across iterations, with its expression distance as the difference of two offsets.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::streams::StreamId;
use crate::algo::offset::{Levels, Offset};
use crate::llvm::{Flags, Function, Opcode, Predicate, Type, Value};

define_index_type! { pub struct NodeId = u32; }

/// The value of a node so many iterations from the current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ref {
    pub node: NodeId,
    pub at: Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A value from outside the nest.
    Fixed(Value),
    /// An instruction that stays in the loop, known only in the current iteration.
    Opaque(Value),
    /// An element of a stream, after so many of the loop's own stores to it.
    Element {
        stream: StreamId,
        version: usize,
    },
    Binary(Opcode),
    Negate,
    Cast(Opcode),
    Compare(Predicate),
    /// An intrinsic for a minimum or a maximum.
    Extreme(&'static str),
    /// Whatever this instruction does.
    Like(Value),
    /// A branch on the first operand, which computes the lazy parts of only one of the other two.
    Gate,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub op: Op,
    pub ty: Type,
    pub operands: SmallVec<[Ref; 3]>,
    /// Computed only under a condition, and so only inside a gate.
    pub is_lazy: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    pub varies: Levels,
    pub depth: usize,
    /// What holds of every instruction that the node stands for.
    pub flags: Flags,
    /// One of those instructions, for its source location.
    pub origin: Option<Value>,
}

/// Operands come before their users.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: IndexVec<NodeId, Node>,
    numbers: FxHashMap<Shape, NodeId>,
}

/// Where and how an operation was written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub flags: Flags,
    pub origin: Option<Value>,
    pub is_lazy: bool,
}

impl Graph {
    pub fn op(&self, of: Ref) -> Op {
        self.nodes[of.node].shape.op
    }

    pub fn ty(&self, of: Ref) -> Type {
        self.nodes[of.node].shape.ty
    }

    pub fn shifted(&self, of: Ref, by: Offset) -> Ref {
        Ref { node: of.node, at: (of.at + by).within(self.nodes[of.node].varies) }
    }

    /// At their offsets from the current iteration.
    pub fn operands(&self, of: Ref) -> impl Iterator<Item = Ref> {
        self.nodes[of.node].shape.operands.iter().map(move |&operand| self.shifted(operand, of.at))
    }

    pub fn operand(&self, of: Ref, index: usize) -> Ref {
        self.shifted(self.nodes[of.node].shape.operands[index], of.at)
    }

    pub fn constant(&self, of: Ref) -> Option<Value> {
        if let Op::Fixed(value) = self.op(of) { Some(value).filter(Value::is_constant) } else { None }
    }

    /// The values and all that they are computed from, each once.
    pub fn closure(&self, values: impl IntoIterator<Item = Ref>) -> crate::OrderedSet<Ref> {
        let mut found = crate::OrderedSet::from_iter(values);
        let mut next = 0;
        while let Some(&value) = found.get_index(next) {
            found.extend(self.operands(value));
            next += 1;
        }
        found
    }

    fn intern(&mut self, shape: Shape, varies: Levels, context: Context) -> NodeId {
        let depth = shape.operands.iter().map(|operand| self.nodes[operand.node].depth + 1).max().unwrap_or(0);
        let Context { flags, origin, .. } = context;
        let node = *self
            .numbers
            .entry(shape)
            .or_insert_with_key(|shape| self.nodes.push(Node { shape: shape.clone(), varies, depth, flags, origin }));
        self.nodes[node].flags = self.nodes[node].flags & flags;
        node
    }

    pub fn leaf(&mut self, op: Op, ty: Type, at: Offset, varies: Levels, context: Context) -> Ref {
        let shape = Shape { op, ty, operands: SmallVec::new(), is_lazy: context.is_lazy };
        Ref { node: self.intern(shape, varies, context), at: at.within(varies) }
    }

    pub fn fixed(&mut self, value: Value) -> Ref {
        self.leaf(Op::Fixed(value), value.ty(), Offset::ZERO, Levels::NONE, Context::default())
    }

    /// The operation on those operands, in its canonical form.
    pub fn apply(&mut self, function: &Function, mut op: Op, ty: Type, operands: &[Ref], context: Context) -> Ref {
        if let Some(simpler) = self.identity(function, op, ty, operands, context) {
            return simpler;
        }
        let mut operands = SmallVec::<[Ref; 3]>::from_slice(operands);
        let commutes = match op {
            Op::Binary(opcode) => {
                matches!(
                    opcode,
                    Opcode::Add | Opcode::Mul | Opcode::And | Opcode::Or | Opcode::Xor | Opcode::FAdd | Opcode::FMul
                )
            }
            Op::Compare(_) | Op::Extreme(_) => true,
            Op::Like(instruction) => instruction.is_commutative(),
            _ => false,
        };
        let rank = |operand: Ref| (self.constant(operand).is_some(), operand);
        if commutes && rank(operands[0]) > rank(operands[1]) {
            operands.swap(0, 1);
            if let Op::Compare(predicate) = &mut op {
                *predicate = predicate.swapped();
            }
        }
        let points = operands.iter().map(|operand| (operand.at, self.nodes[operand.node].varies));
        let (at, varies) = (Offset::origin(points.clone()), points.fold(Levels::NONE, |all, (_, varies)| all | varies));
        operands.iter_mut().for_each(|operand| *operand = self.shifted(*operand, Offset::ZERO - at));
        Ref { node: self.intern(Shape { op, ty, operands, is_lazy: context.is_lazy }, varies, context), at }
    }

    /// Rewrites that are exact for every input, so that equal values written differently get one number.
    fn identity(&mut self, function: &Function, op: Op, ty: Type, operands: &[Ref], context: Context) -> Option<Ref> {
        let context = Context { flags: context.flags & Flags::FAST_MATH, ..context };
        let negated = |index: usize| (self.op(operands[index]) == Op::Negate).then(|| self.operand(operands[index], 0));
        let (opcode, a, b, is_negative) = match (op, operands) {
            (Op::Negate, _) => return negated(0),
            (Op::Cast(Opcode::Trunc | Opcode::ZExt | Opcode::SExt), &[inner]) => {
                let Op::Cast(first @ (Opcode::ZExt | Opcode::SExt)) = self.op(inner) else { return None };
                let source = self.operand(inner, 0);
                let widens_alike = op != Op::Cast(Opcode::ZExt) || first == Opcode::ZExt;
                return (ty.is_integer() && widens_alike).then(|| self.resized(function, source, ty, first, context));
            }
            (Op::Binary(Opcode::FAdd), &[a, b]) if a == b => {
                (Opcode::FMul, a, self.fixed(function.real(ty, 2.0)), false)
            }
            (Op::Binary(Opcode::Add), &[a, b]) if a == b => {
                (Opcode::Mul, a, self.fixed(function.integer(ty, 2)), false)
            }
            (Op::Binary(Opcode::Shl), &[a, b]) => {
                let bits =
                    self.constant(b)?.as_integer().filter(|&bits| (0..ty.bits().min(62).into()).contains(&bits))?;
                (Opcode::Mul, a, self.fixed(function.integer(ty, 1 << bits)), false)
            }
            (Op::Binary(Opcode::FAdd), &[a, b]) => match negated(1) {
                Some(b) => (Opcode::FSub, a, b, false),
                None => (Opcode::FSub, b, negated(0)?, false),
            },
            (Op::Binary(Opcode::FSub), &[a, _]) => (Opcode::FAdd, a, negated(1)?, false),
            (Op::Binary(opcode @ (Opcode::FMul | Opcode::FDiv)), &[a, b]) => match negated(0) {
                Some(a) => (opcode, a, b, true),
                None => (opcode, a, negated(1)?, true),
            },
            _ => return None,
        };
        let result = self.apply(function, Op::Binary(opcode), ty, &[a, b], context);
        Some(if is_negative { self.apply(function, Op::Negate, ty, &[result], context) } else { result })
    }

    /// An integer truncated to the type, or widened to it by `extension`.
    pub fn resized(&mut self, function: &Function, value: Ref, ty: Type, extension: Opcode, context: Context) -> Ref {
        match self.ty(value).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Less => self.apply(function, Op::Cast(extension), ty, &[value], context),
            std::cmp::Ordering::Greater => self.apply(function, Op::Cast(Opcode::Trunc), ty, &[value], context),
        }
    }
}
