//! Reads a loop body into shifted expressions, and finds what of it must stay as it is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::errno::Errno;
use super::graph::{Context, Graph, Op, Ref};
use super::library;
use super::nest::Nest;
use super::overlap::Overlap;
use super::streams::{Source, Streams};
use crate::algo::offset::{Levels, Offset};
use crate::llvm::{Block, Flags, Opcode, Value};
use crate::{OrderedMap, OrderedSet};

/// Deeper expressions are cut here, which bounds every walk over the graph.
const MAX_DEPTH: usize = 400;
/// The most blocks visited to read one phi as a tree of branches.
const MAX_GATE_BLOCKS: usize = 24;
/// The deepest expression that is taken out of both arms of a branch.
const MAX_EAGER_DEPTH: usize = 6;

const EXTREMES: [&str; 8] =
    ["llvm.smin", "llvm.smax", "llvm.umin", "llvm.umax", "llvm.minnum", "llvm.maxnum", "llvm.minimum", "llvm.maximum"];

/// What the loop computes, in one of its equivalent forms.
#[derive(Clone)]
pub struct Expressions {
    pub graph: Graph,
    /// The instructions whose values the rest of the program uses, in order.
    pub roots: Vec<(Value, Ref)>,
    /// The calls to repeat once one of them may have set `errno`, in order.
    pub replayed: Vec<Replay>,
    /// Partial sums at one offset of the innermost loop, each with how far ahead its neighbours lie.
    pub columns: FxHashMap<super::graph::NodeId, i32>,
}

/// A call, and the outcomes of the tests that lead to it, outermost first.
#[derive(Clone)]
pub struct Replay {
    pub path: Vec<(Ref, bool)>,
    pub call: Ref,
}

pub struct Body {
    pub expressions: Expressions,
    /// The values that every iteration of the original computes.
    pub certain: FxHashSet<Ref>,
    /// The instructions that are neither roots nor dead, terminators aside.
    pub staying: OrderedSet<Value>,
    /// Something that stays depends on the branches inside the body.
    pub keeps_branches: bool,
}

/// What one way through the branches means for a phi.
enum Arm {
    Gives(Ref),
    Bypasses,
}

struct Reader<'a, 'f> {
    nest: &'a Nest<'f>,
    streams: &'a mut Streams<'f>,
    overlap: &'a Overlap,
    errno: Errno,
    graph: Graph,
    /// The instructions that are understood.
    numbers: FxHashMap<Value, Ref>,
    /// The branch conditions of each phi that is read as gates.
    conditions: FxHashMap<Value, Vec<Value>>,
    /// One instruction for each operation that has no [`Op`] of its own.
    patterns: OrderedMap<Opcode, Vec<Value>>,
}

/// Fails if the calls are to be replayed, and one of them cannot be.
pub fn number<'f>(nest: &Nest<'f>, streams: &mut Streams<'f>, overlap: &Overlap, errno: Errno) -> Option<Body> {
    let (graph, numbers, conditions, patterns) = Default::default();
    let mut reader = Reader { nest, streams, overlap, errno, graph, numbers, conditions, patterns };
    for &each in &nest.body {
        if let Some(number) = reader.read(each).filter(|number| reader.graph.nodes[number.node].depth <= MAX_DEPTH) {
            reader.numbers.insert(each, number);
        }
    }
    let is_replayed = |each: &&Value| errno == Errno::Replayed && library::errors(nest.function, **each).is_some();
    let replayed = nest.body.iter().filter(is_replayed).map(|&call| reader.replay(call)).collect::<Option<_>>()?;
    Some(reader.finish(replayed))
}

impl Reader<'_, '_> {
    fn read(&mut self, each: Value) -> Option<Ref> {
        let (nest, function, ty) = (self.nest, self.nest.function, each.ty());
        if ty.is_void() || each.is_marker() {
            return None;
        }
        let context = Context { flags: each.flags(), origin: Some(each), is_lazy: !nest.is_certain(each) };
        if self.streams.place(each).is_some() {
            return self.element(each, context);
        }
        if let Some((start, step)) = nest.affine(each, false).filter(|_| ty.is_integer() || ty.is_plain_pointer()) {
            return self.moving(each, Source::Counter { start, step });
        }
        let op = match each.opcode() {
            Opcode::PHI if each.block() != Some(nest.inner().header) => return self.gates(each, context),
            Opcode::PHI | Opcode::Freeze | Opcode::Other => return None,
            Opcode::Or if context.flags.contains(Flags::DISJOINT) => Op::Binary(Opcode::Add),
            opcode if opcode.is_binary() => Op::Binary(opcode),
            opcode if opcode.is_cast() => Op::Cast(opcode),
            Opcode::FNeg => Op::Negate,
            Opcode::ICmp | Opcode::FCmp => Op::Compare(each.predicate()),
            Opcode::Load if !self.is_table_lookup(each) => return None,
            Opcode::Call if !self.is_pure(each) => return None,
            _ => EXTREMES
                .iter()
                .find(|&&name| name == each.intrinsic())
                .map_or_else(|| self.like(each), |name| Op::Extreme(name)),
        };
        let count = if let Op::Extreme(_) = op { 2 } else { each.operand_count() };
        let operands = each.operands().take(count).map(|operand| self.operand(operand)).collect::<Option<Vec<_>>>()?;
        // Where the target would fuse it, splitting would change the rounding.
        if each.intrinsic() == "llvm.fmuladd"
            && (context.flags.allow_regrouping() || !function.target().has_fused_multiply_add(ty))
        {
            let fusable = if context.flags.allow_regrouping() { Flags::CONTRACT } else { Flags::NONE };
            let context = Context { flags: context.flags | fusable, ..context };
            let product = self.graph.apply(function, Op::Binary(Opcode::FMul), ty, &operands[..2], context);
            return Some(self.graph.apply(function, Op::Binary(Opcode::FAdd), ty, &[product, operands[2]], context));
        }
        Some(self.graph.apply(function, op, ty, &operands, context))
    }

    /// A call that may be made more or less often than it was.
    fn is_pure(&self, call: Value) -> bool {
        let sets_only_errno = self.errno != Errno::Observed && library::errors(self.nest.function, call).is_some();
        sets_only_errno || !call.may_read_memory() && !call.has_side_effects()
    }

    fn is_table_lookup(&self, load: Value) -> bool {
        let is_errno = self.errno != Errno::Untouched && library::may_be_errno(self.nest.function, load);
        !is_errno && self.overlap.is_constant(self.nest, load)
    }

    fn like(&mut self, instruction: Value) -> Op {
        let known = self.patterns.entry(instruction.opcode()).or_default();
        let is_alike = |other: &Value| {
            other.is_same_operation(instruction)
                && other.callee() == instruction.callee()
                && (other.opcode() != Opcode::Load || other.alignment() == instruction.alignment())
        };
        Op::Like(known.iter().copied().find(is_alike).unwrap_or_else(|| {
            known.push(instruction);
            instruction
        }))
    }

    fn element(&mut self, member: Value, context: Context) -> Option<Ref> {
        let (id, ahead) = self.streams.place(member).filter(|(id, _)| !self.overlap.disturbed.contains(id))?;
        let row = &self.streams.rows[id];
        // The loads of a written row move to the top of the body, and are not there to be repeated at its end.
        let order = |value| self.nest.body.iter().position(|&each| each == value);
        let follows_store = row.stores().any(|(store, other)| other == ahead && order(store) < order(member));
        if row.is_written() && (follows_store || context.is_lazy || self.errno == Errno::Replayed) {
            return None;
        }
        let (stream, at) = self.streams.position(member)?;
        let op = Op::Element { stream, version: row.version(ahead) };
        Some(self.graph.leaf(op, row.ty, at, self.streams.streams[stream].varies, context))
    }

    fn moving(&mut self, value: Value, source: Source) -> Option<Ref> {
        let (stream, at) = self.streams.add(self.nest, value, source)?;
        let op = Op::Element { stream, version: 0 };
        Some(self.graph.leaf(op, value.ty(), at, self.streams.streams[stream].varies, Context::default()))
    }

    fn operand(&mut self, value: Value) -> Option<Ref> {
        let opaque = |graph: &mut Graph| {
            graph.leaf(Op::Opaque(value), value.ty(), Offset::ZERO, Levels::ALL, Context::default())
        };
        match self.nest.level_of(value) {
            None => Some(self.graph.fixed(value)),
            Some(0) => self
                .numbers
                .get(&value)
                .copied()
                .or_else(|| self.nest.is_certain(value).then(|| opaque(&mut self.graph))),
            // A product of weights from outside the loop is taken apart, so that its factors can be shared.
            Some(_)
                if value.opcode() == Opcode::FMul
                    && value.flags().allow_regrouping()
                    && value.operands().all(|factor| factor.opcode() != Opcode::FMul) =>
            {
                let factors = [self.operand(value.operand(0))?, self.operand(value.operand(1))?];
                let context = Context { flags: value.flags(), origin: Some(value), is_lazy: false };
                Some(self.graph.apply(self.nest.function, Op::Binary(Opcode::FMul), value.ty(), &factors, context))
            }
            Some(_) => Some(self.moving(value, Source::Uniform(value)).unwrap_or_else(|| opaque(&mut self.graph))),
        }
    }

    /// Reads a phi as the tree of branches that leads to it from its dominator.
    fn gates(&mut self, phi: Value, context: Context) -> Option<Ref> {
        let top = self.nest.function.immediate_dominator(phi.block()?)?;
        match self.gate(phi, top, Context { flags: Flags::NONE, ..context }, &mut MAX_GATE_BLOCKS.clone())? {
            Arm::Gives(value) => Some(value),
            Arm::Bypasses => None,
        }
    }

    /// What becomes of the phi once control has reached `block`; none if that cannot be read.
    fn gate(&mut self, phi: Value, block: Block, context: Context, budget: &mut usize) -> Option<Arm> {
        *budget = budget.checked_sub(1)?;
        let branch = Some(block.terminator()).filter(|branch| branch.opcode() == Opcode::Br)?;
        if block == self.nest.latch {
            return Some(Arm::Bypasses);
        }
        let inside = Context { is_lazy: context.is_lazy || branch.condition().is_some(), ..context };
        let mut values = Vec::new();
        for next in (0..block.successors().len()).map(|index| branch.successor(index)) {
            if Some(next) == phi.block() {
                values.push(self.operand(phi.incoming_from(block)?)?);
            } else if let Arm::Gives(value) = self.gate(phi, next, inside, budget)? {
                values.push(value);
            }
        }
        Some(Arm::Gives(match values[..] {
            [] => return Some(Arm::Bypasses),
            [yes, no] if yes != no => {
                let condition = self.operand(branch.condition()?)?;
                self.conditions.entry(phi).or_default().extend(branch.condition());
                self.graph.apply(self.nest.function, Op::Gate, phi.ty(), &[condition, yes, no], context)
            }
            [both, _] if !context.is_lazy => self.eager(both)?,
            // An arm's lazy parts must not escape the gate that guards them.
            [only, ..] if self.graph.nodes[only.node].shape.is_lazy && !context.is_lazy => return None,
            [only, ..] => only,
        }))
    }

    /// A value that both arms of a branch compute, as one that every iteration computes. LLVM leaves such pairs when
    /// it removes a partial redundancy.
    fn eager(&mut self, value: Ref) -> Option<Ref> {
        let node = &self.graph.nodes[value.node];
        if !node.shape.is_lazy {
            return Some(value);
        }
        let (op, ty, varies) = (node.shape.op, node.shape.ty, node.varies);
        let context = Context { flags: node.flags, origin: node.origin, is_lazy: false };
        match op {
            Op::Element { .. } => Some(self.graph.leaf(op, ty, value.at, varies, context)),
            Op::Like(_) | Op::Gate => None,
            _ if node.depth > MAX_EAGER_DEPTH => None,
            _ => {
                let lazy: Vec<_> = self.graph.operands(value).collect();
                let operands = lazy.into_iter().map(|operand| self.eager(operand)).collect::<Option<Vec<_>>>()?;
                Some(self.graph.apply(self.nest.function, op, ty, &operands, context))
            }
        }
    }

    /// The instructions that are computed, exactly when they were, if `root` is.
    fn cover(&self, root: Value, covered: &mut FxHashSet<Value>) {
        let mut work = vec![root];
        while let Some(user) = work.pop() {
            let is_leaf =
                |number: &Ref| matches!(self.graph.op(*number), Op::Element { .. }) && user.opcode() != Opcode::Call;
            if !covered.insert(user) || self.numbers.get(&user).is_none_or(is_leaf) {
                continue;
            }
            let feeds = |(index, operand): &(usize, Value)| {
                let is_phi = user.opcode() == Opcode::PHI;
                let home = if is_phi {
                    Some(user.incoming_block(*index)).filter(|from| from.successors().len() == 1)
                } else {
                    user.block()
                };
                self.numbers.contains_key(operand) && (self.nest.is_certain(*operand) || operand.block() == home)
            };
            work.extend(user.operands().enumerate().filter(feeds).map(|(_, operand)| operand));
            let conditions = self.conditions.get(&user).into_iter().flatten().copied();
            work.extend(
                conditions
                    .filter(|&condition| self.nest.is_certain(condition) && self.numbers.contains_key(&condition)),
            );
        }
    }

    fn replay(&mut self, call: Value) -> Option<Replay> {
        let (mut block, mut path) = (call.block()?, Vec::new());
        while !self.nest.is_certain(block.terminator()) {
            let [from] = block.predecessors()[..] else { return None };
            let branch = Some(from.terminator()).filter(|branch| branch.opcode() == Opcode::Br)?;
            if let Some(condition) = branch.condition() {
                path.push((self.operand(condition)?, branch.successor(0) == block));
            }
            if path.len() > MAX_GATE_BLOCKS {
                return None;
            }
            block = from;
        }
        path.reverse();
        Some(Replay { path, call: *self.numbers.get(&call)? })
    }

    fn finish(self, replayed: Vec<Replay>) -> Body {
        let (nest, function) = (self.nest, self.nest.function);
        let is_used_outside = |each: Value| each.users().iter().any(|&user| !nest.inner().defines(function, user));
        let is_dispensable = |each: Value| {
            self.numbers.contains_key(&each)
                || matches!(each.intrinsic(), "llvm.assume" | "llvm.experimental.noalias.scope.decl")
        };
        let needed = |&each: &Value| each.has_side_effects() && !is_dispensable(each) || is_used_outside(each);
        let mut work: Vec<_> = nest.body.iter().copied().filter(needed).collect();
        let mut calls: Vec<_> = nest
            .body
            .iter()
            .copied()
            .filter(|each| each.has_side_effects() && self.numbers.contains_key(each))
            .collect();
        let repeated = replayed.iter().flat_map(|each| each.path.iter().map(|&(test, _)| test).chain([each.call]));
        let opaque = |part| if let Op::Opaque(value) = self.graph.op(part) { Some(value) } else { None };
        work.extend(self.graph.closure(repeated).into_iter().filter_map(opaque));

        let (mut roots, mut staying, mut covered) = (FxHashSet::default(), OrderedSet::default(), FxHashSet::default());
        let (mut seen, mut keeps_branches) = (FxHashSet::default(), false);
        // A call that sets errno is needed even if its result is not.
        while let Some(each) =
            work.pop().or_else(|| std::iter::from_fn(|| calls.pop()).find(|call| !covered.contains(call)))
        {
            if !nest.inner().defines(function, each) || roots.contains(&each) || staying.contains(&each) {
                continue;
            }
            if let Some(&number) = self.numbers.get(&each).filter(|_| nest.is_certain(each)) {
                roots.insert(each);
                self.cover(each, &mut covered);
                let mut parts = vec![number.node];
                while let Some(part) = parts.pop() {
                    let shape = &self.graph.nodes[part].shape;
                    parts.extend(shape.operands.iter().map(|operand| operand.node).filter(|&node| seen.insert(node)));
                    work.extend(if let Op::Opaque(value) = shape.op { Some(value) } else { None });
                }
                continue;
            }
            staying.insert(each);
            // An access to a row gets a new address.
            let is_in_row = each.is_simple_access() && self.streams.place(each).is_some();
            work.extend(each.operands().take(each.operand_count() - usize::from(is_in_row)));
            let is_merge = each.opcode() == Opcode::PHI && each.block() != Some(nest.inner().header);
            if (is_merge || !nest.is_certain(each)) && !std::mem::replace(&mut keeps_branches, true) {
                let branches = nest.body.iter().filter(|each| each.is_terminator() && each.block() != Some(nest.latch));
                work.extend(branches.flat_map(|branch| branch.operands()));
            }
        }

        let in_order = nest.body.iter().filter(|each| roots.contains(each)).map(|&root| (root, self.numbers[&root]));
        let roots: Vec<_> = in_order.collect();
        let all = self.graph.closure(roots.iter().map(|&(_, number)| number));
        let certain = all.into_iter().filter(|each| !self.graph.nodes[each.node].shape.is_lazy).collect();
        debug_assert!(roots.iter().all(|(root, _)| nest.is_certain(*root) && !staying.contains(root)));
        let expressions = Expressions { graph: self.graph, roots, replayed, columns: FxHashMap::default() };
        Body { expressions, certain, staying, keeps_branches }
    }
}
