//! Shifted expressions, hash-consed.
//!
//! A node is a function from iterations to values. Its operands are other nodes at relative offsets, moved so that
//! the least is zero; `a[i]/b[i]` and `a[i+1]/b[i+1]` are therefore one node, used at two offsets. This is the paper's
//! value numbering across iterations, with its expression distance as the difference of two offsets.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::{Bounds, MAX_EXACT};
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
    pub bounds: Option<Bounds>,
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

impl Op {
    /// The first two operands may change places; a comparison's predicate then changes too.
    pub fn commutes(self) -> bool {
        match self {
            Self::Binary(opcode) => matches!(
                opcode,
                Opcode::Add | Opcode::Mul | Opcode::And | Opcode::Or | Opcode::Xor | Opcode::FAdd | Opcode::FMul
            ),
            Self::Compare(_) | Self::Extreme(_) => true,
            Self::Like(instruction) => instruction.is_commutative(),
            _ => false,
        }
    }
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
        let (Context { flags, origin, .. }, bounds) = (context, self.bounds_of(&shape));
        let node = *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.nodes.push(Node { shape: shape.clone(), varies, depth, bounds, flags, origin })
        });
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

    /// The operation of `like` on other operands, with those of its flags that are `kept`.
    pub fn reapply(&mut self, function: &Function, like: NodeId, operands: &[Ref], kept: Flags) -> Ref {
        let node = &self.nodes[like];
        let context = Context { flags: node.flags & kept, origin: node.origin, is_lazy: node.shape.is_lazy };
        self.apply(function, node.shape.op, node.shape.ty, operands, context)
    }

    /// The node at offset zero, on operands that stand for its own. Changed ones leave it only the flags that are `kept`.
    pub fn with_operands(&mut self, function: &Function, node: NodeId, operands: &[Ref], kept: Flags) -> Ref {
        if operands[..] == self.nodes[node].shape.operands[..] {
            return Ref { node, at: Offset::ZERO };
        }
        self.reapply(function, node, operands, kept)
    }

    /// The operation on those operands, in its canonical form.
    pub fn apply(&mut self, function: &Function, mut op: Op, ty: Type, operands: &[Ref], context: Context) -> Ref {
        if let Some(simpler) = self.identity(function, op, ty, operands, context) {
            return simpler;
        }
        let mut operands = SmallVec::<[Ref; 3]>::from_slice(operands);

        let rank = |operand: Ref| (self.constant(operand).is_some(), operand);
        if op.commutes() && rank(operands[0]) > rank(operands[1]) {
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
            (Op::Binary(opcode @ (Opcode::LShr | Opcode::AShr | Opcode::UDiv | Opcode::SDiv)), &[a, b]) => {
                return self.quotient(function, opcode, a, self.constant(b)?.as_integer()?, context);
            }
            // LLVM writes `(x >> 8) * 2` as `(x >> 7) & ~1`.
            (Op::Binary(Opcode::And), &[a, b]) => {
                let mask = self.constant(b)?.as_integer()?;
                let (cleared, shift) = (mask.trailing_zeros(), self.without_extension(a));
                let filled = (1..16).contains(&cleared).then(|| mask | ((1 << cleared) - 1))?;
                let covers =
                    |Bounds { low, high }| low >= 0.0 && high <= filled as f64 && filled & filled.wrapping_add(1) == 0;
                let keeps_the_rest = filled == -1 || self.nodes[a.node].bounds.is_some_and(covers);
                (self.op(shift) == Op::Binary(Opcode::LShr) && keeps_the_rest && cleared + 1 < ty.bits())
                    .then_some(())?;
                let [by, factor] = [cleared.into(), 1 << cleared].map(|each| self.fixed(function.integer(ty, each)));
                (Opcode::Mul, self.apply(function, Op::Binary(Opcode::LShr), ty, &[a, by], context), factor, false)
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

    fn without_extension(&self, value: Ref) -> Ref {
        if self.op(value) == Op::Cast(Opcode::ZExt) { self.operand(value, 0) } else { value }
    }

    /// A right shift or a division by a constant, made before any zero extension, and joined with an earlier shift.
    fn quotient(&mut self, function: &Function, opcode: Opcode, value: Ref, by: i64, context: Context) -> Option<Ref> {
        let (ty, narrow) = (self.ty(value), self.without_extension(value));
        let (is_shift, bits) = (matches!(opcode, Opcode::LShr | Opcode::AShr), i64::from(self.ty(narrow).bits()));
        (ty.is_integer() && (8..=64).contains(&bits) && by > 0).then_some(())?;
        let (source, by) = match self.op(value) {
            _ if narrow != value => (narrow, by),
            Op::Binary(Opcode::LShr) if opcode == Opcode::LShr => {
                let earlier = self.constant(self.operand(value, 1))?.as_integer().filter(|&earlier| earlier >= 0)?;
                (self.operand(value, 0), earlier.checked_add(by)?)
            }
            _ => return None,
        };
        (by < if is_shift { bits } else { 1 << (bits - 1).min(62) }).then_some(())?;
        let by = self.fixed(function.integer(self.ty(source), by));
        let unsigned = Op::Binary(if is_shift { Opcode::LShr } else { Opcode::UDiv });
        let result = self.apply(function, unsigned, self.ty(source), &[source, by], context);
        Some(self.resized(function, result, ty, Opcode::ZExt, context))
    }

    /// An integer truncated to the type, or widened to it by `extension`.
    pub fn resized(&mut self, function: &Function, value: Ref, ty: Type, extension: Opcode, context: Context) -> Ref {
        match self.ty(value).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Less => self.apply(function, Op::Cast(extension), ty, &[value], context),
            std::cmp::Ordering::Greater => self.apply(function, Op::Cast(Opcode::Trunc), ty, &[value], context),
        }
    }

    /// From the operands alone, so that they hold in every iteration; and only those that an extension recovers.
    fn bounds_of(&self, shape: &Shape) -> Option<Bounds> {
        if !shape.ty.is_integer() {
            return None;
        }
        let operand = |index: usize| self.nodes[shape.operands[index].node].bounds;
        let constant = || self.constant(shape.operands[1])?.as_integer().map(|constant| constant as f64);
        let extended = |extension: Opcode| {
            let bits = self.ty(shape.operands[0]).bits();
            operand(0).filter(|bounds| bounds.fits(bits, extension)).unwrap_or(Bounds::of_type(bits, extension))
        };
        let divided = |by: f64| {
            let Bounds { low, high } = extended(Opcode::ZExt);
            (by >= 1.0 && high < MAX_EXACT).then(|| Bounds::between((low / by).floor(), (high / by).floor()))?
        };
        let bounds = match shape.op {
            Op::Fixed(value) => value.as_integer().and_then(|whole| Bounds::between(whole as f64, whole as f64)),
            Op::Cast(extension @ (Opcode::ZExt | Opcode::SExt)) => Bounds::ZERO.plus(1.0, extended(extension)),
            Op::Cast(Opcode::Trunc) => operand(0),
            Op::Binary(Opcode::Add) => operand(0)?.plus(1.0, operand(1)?),
            Op::Binary(Opcode::Sub) => operand(0)?.plus(-1.0, operand(1)?),
            Op::Binary(Opcode::Mul) => Bounds::ZERO.plus(constant()?, operand(0)?),
            Op::Binary(Opcode::And) => Bounds::between(0.0, constant().filter(|&mask| mask >= 0.0)?),
            Op::Binary(Opcode::LShr) => divided(constant()?.exp2()),
            Op::Binary(Opcode::UDiv) => divided(constant()?),
            Op::Like(call) if call.intrinsic() == "llvm.abs" => {
                let Bounds { low, high } = extended(Opcode::SExt);
                Bounds::between(0.0, high.max(-low))
            }
            Op::Extreme(_) => {
                operand(0).zip(operand(1)).map(|(a, b)| Bounds { low: a.low.min(b.low), high: a.high.max(b.high) })
            }
            _ => None,
        };
        bounds.filter(|bounds| bounds.extension(shape.ty.bits()).is_some())
    }
}
