//! Turns shifted expressions back into instructions, at some iteration.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::buffers::BufferRow;
use super::check;
use super::surgery::{Builder, home};
use crate::algo::offset::Offset;
use crate::llvm::{Flags, Opcode, Predicate, Scev, ScevKind, Type, Value};
use crate::passes::esr::decide::footprint::{ALIGNMENT, stride};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::{Graph, Node, NodeId, Op, Ref};
use crate::passes::esr::read::library;
use crate::passes::esr::read::library::Errors;
use crate::passes::esr::read::streams::{RowId, Source};
use crate::passes::esr::read::trust::mark_own;
use crate::{OrderedMap, OrderedSet};

/// A row's start, and its step as `scale * factor`.
#[derive(Clone, Copy)]
pub struct Walk {
    pub start: Value,
    pub scale: i64,
    pub factor: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Row(RowId),
    Buffer(Value),
    Table,
}

/// An iteration at which values are built, with those that have been.
pub struct Point {
    /// The iteration, counted from the start of the row, and from the start of the buffers.
    index: Value,
    position: Value,
    pub values: FxHashMap<Ref, Value>,
    /// The nodes and rows to be read from a buffer.
    pub buffered: FxHashMap<(NodeId, Offset), BufferRow>,
    accesses: OrderedMap<Place, Vec<Value>>,
    /// Values here are built only to be compared with the kept ones.
    is_check: bool,
    /// What is built here will not be vectorised as a loop.
    pub stays_scalar: bool,
}

pub struct Emitter<'a, 'f> {
    pub build: Builder<'a>,
    pub analysis: &'a Analysis<'f>,
    pub graph: &'a Graph,
    pub walks: IndexVec<RowId, Walk>,
    /// Values that do not vary along the row are built once, before this instruction.
    pub invariants_at: Value,
    pub invariants: FxHashMap<Ref, Value>,
    /// The slot that records whether a call may have set `errno`.
    pub failed: Option<Value>,
    /// Kept values will be compared with fresh ones, so LLVM must compute both alike.
    pub is_checked: bool,
}

impl Point {
    pub fn new(index: Value, position: Value) -> Self {
        Self {
            index,
            position,
            values: Default::default(),
            buffered: Default::default(),
            accesses: Default::default(),
            is_check: false,
            stays_scalar: false,
        }
    }

    pub fn at_edge(index: Value, position: Value) -> Self {
        Self { stays_scalar: true, ..Self::new(index, position) }
    }

    /// The same iteration, with nothing built and nothing kept.
    pub fn afresh(&self) -> Self {
        Self::new(self.index, self.position)
    }
}

impl Walk {
    /// Requires the position in the loop's preheader, and the analyses still valid.
    pub fn expand(build: Builder, source: Source) -> Self {
        let (start, step) = match source {
            Source::Uniform(start) => return Self { start, scale: 0, factor: None },
            Source::Memory { start, step } | Source::Counter { start, step } => (build.expand(start), step),
        };
        // The vectoriser recognises a stride only as the index of an element.
        let parts = |step: Scev| Some((step.operand(0).as_integer()?, build.expand(step.operand(1))));
        let (scale, factor) = match step.as_integer() {
            Some(scale) => (scale, None),
            None => (step.kind() == ScevKind::Mul && step.operand_count() == 2)
                .then(|| parts(step))
                .flatten()
                .map_or_else(|| (1, Some(build.expand(step))), |(scale, factor)| (scale, Some(factor))),
        };
        Self { start, scale, factor }
    }

    /// The address or number after so many steps.
    pub fn after(self, build: Builder, steps: Value, is_in_bounds: bool) -> Value {
        if self.scale == 0 || steps.as_integer() == Some(0) {
            return self.start;
        }
        let ty = if self.start.ty().is_pointer() { steps.ty() } else { self.start.ty() };
        let steps = build.cast(if ty.bits() < steps.ty().bits() { Opcode::Trunc } else { Opcode::SExt }, steps, ty);
        let steps = self.factor.map_or(steps, |factor| build.binary(Opcode::Mul, steps, factor));
        if !self.start.ty().is_pointer() {
            return build.binary(Opcode::Add, self.start, build.times(steps, self.scale));
        }
        let (steps, scale) = (build.times(steps, self.scale.signum()), self.scale.unsigned_abs());
        match u32::try_from(scale) {
            Ok(_) if is_in_bounds => build.element_address(self.start, steps, scale),
            Ok(_) => build.offset(self.start, steps, scale),
            Err(_) => build.offset(self.start, build.times(steps, scale as i64), 1),
        }
    }
}

pub fn is_strict_float_division(node: &Node) -> bool {
    node.shape.op == Op::Binary(Opcode::FDiv) && node.shape.ty.bits() == 32 && !node.flags.contains(Flags::NNAN)
}

/// A truth value is kept as a byte of ones or zeros: LLVM would load and store a row of bits lane by lane.
fn stored_type(ty: Type) -> Type {
    if ty.is_integer() && ty.bits() == 1 { ty.with_bits(8) } else { ty }
}

impl Emitter<'_, '_> {
    pub fn value(&mut self, point: &mut Point, wanted: Ref) -> Value {
        let (build, node) = (self.build, &self.graph.nodes[wanted.node]);
        if let Some(&known) = point.values.get(&wanted).or(self.invariants.get(&wanted)) {
            return known;
        }
        if !node.varies.has(0) && !node.shape.is_lazy {
            let position = build.position().expect("the block is terminated");
            build.insert_before(self.invariants_at);
            let value = self.compute(&mut Point::new(build.index(0), build.index(0)), wanted);
            build.insert_before(position);
            self.invariants.insert(wanted, value);
            return value;
        }
        let value = match point.buffered.get(&(wanted.node, wanted.at.row())) {
            Some(&row) => {
                let (address, alignment) = self.buffer_address(point, row, wanted.at[0]);
                let load = build.load(stored_type(row.ty), address, alignment);
                point.accesses.entry(Place::Buffer(row.start)).or_default().push(load);
                if load.ty() == row.ty {
                    load
                } else {
                    build.compare(Predicate::SLT, load, build.function.zero(load.ty()))
                }
            }
            None => self.compute(point, wanted),
        };
        point.values.insert(wanted, value);
        value
    }

    /// Has the program compare these values, which are kept, with what they are when computed from memory.
    pub fn check(&mut self, point: &mut Point, kept: &[Ref], place: Value) {
        let (build, failed) = (self.build, self.failed);
        let values: Vec<_> = kept.iter().map(|&each| self.value(point, each)).collect();
        let mut again = Point { is_check: true, ..point.afresh() };
        self.failed = None;
        let fresh: Vec<_> =
            check::keeping_errno(build, || kept.iter().map(|&each| self.value(&mut again, each)).collect());
        self.failed = failed;
        for ((each, value), afresh) in kept.iter().zip(values).zip(fresh) {
            let origin = self.graph.nodes[each.node].origin.filter(|origin| origin.line() > 0);
            check::compare(build, value, afresh, origin.unwrap_or(place));
        }
    }

    /// Makes a call for its effect, even if its value is known, provided that each test on the path has its outcome.
    pub fn repeat_call(&mut self, point: &mut Point, path: &[(Ref, bool)], call: Ref) {
        let [(test, outcome), rest @ ..] = path else {
            let value = self.compute(point, call);
            point.values.insert(call, value);
            return;
        };
        let (build, ty) = (self.build, self.graph.ty(call));
        let is_taken = build.compare(Predicate::EQ, self.value(point, *test), build.truth(*outcome));
        let (outside, mut end) = (point.values.clone(), build.current_block());
        let branch = build.when(is_taken, "esr.replay", || {
            self.repeat_call(point, rest, call);
            end = build.current_block();
        });
        // Later operands take the value from here, since making the call again would disturb the order.
        let merged = build.phi(build.current_block(), ty);
        build.add_incoming(merged, point.values[&call], end);
        build.add_incoming(merged, outside.get(&call).copied().unwrap_or(build.function.poison(ty)), home(branch));
        point.values = outside;
        point.values.insert(call, merged);
    }

    fn buffer_address(&self, point: &Point, row: BufferRow, at: i32) -> (Value, u64) {
        let stride = stride(self.build.function, row.ty);
        let index = self.build.count_on(point.position, (at - row.origin).into());
        (self.build.element_address(row.start, index, stride), stride.min(ALIGNMENT))
    }

    /// Builds the value and puts it in its buffer.
    pub fn store(&mut self, point: &mut Point, wanted: Ref, row: BufferRow) {
        let value = self.value(point, wanted);
        let value = self.build.cast(Opcode::SExt, value, stored_type(row.ty));
        let (address, alignment) = self.buffer_address(point, row, wanted.at[0]);
        point.accesses.entry(Place::Buffer(row.start)).or_default().push(self.build.store(value, address, alignment));
    }

    fn walk(&self, point: &Point, row: RowId, ahead: i32) -> Value {
        let is_in_bounds = self.analysis.streams.rows[row].is_memory() && self.analysis.streams.rows[row].is_anchored;
        self.walks[row].after(self.build, self.build.count_on(point.index, ahead.into()), is_in_bounds)
    }

    /// An access that stays in the loop loses its alias scopes, and in a row gets the address that the new ones use.
    pub fn readdress(&self, point: &mut Point, access: Value) {
        self.build.forget_scopes(access);
        if let Some((row, ahead)) = self.analysis.streams.place(access) {
            self.build.insert_before(access);
            self.build.set_operand(access, access.operand_count() - 1, self.walk(point, row, ahead));
            point.accesses.entry(Place::Row(row)).or_default().push(access);
        }
    }

    /// Tells the vectoriser what is known of the accesses built at this point. The position is the loop's preheader.
    pub fn declare_apart(&self, point: &Point) {
        let is_written = |accesses: &[Value]| accesses.iter().any(|access| access.opcode() == Opcode::Store);
        for (&written, these) in point.accesses.iter().filter(|(_, accesses)| is_written(accesses)) {
            let is_apart = |&(&other, _): &(&Place, &Vec<Value>)| match (other, written) {
                (Place::Row(other), Place::Row(written)) => self.analysis.overlap.apart.contains(&(other, written)),
                _ => other != written,
            };
            let those: Vec<_> =
                point.accesses.iter().filter(is_apart).flat_map(|(_, accesses)| accesses).copied().collect();
            if !those.is_empty() {
                self.build.declare_apart(these, &those);
            }
        }
    }

    fn compute(&mut self, point: &mut Point, wanted: Ref) -> Value {
        let (build, graph) = (self.build, self.graph);
        let node = &graph.nodes[wanted.node];
        let operands: Vec<_> = match node.shape.op {
            Op::Gate => return self.gate(point, wanted),
            _ => graph.operands(wanted).map(|operand| self.value(point, operand)).collect(),
        };
        node.origin.inspect(|&origin| build.locate_at(origin));
        let value = match node.shape.op {
            Op::Fixed(value) | Op::Opaque(value) => return value,
            Op::Element { stream, .. } => {
                return self.element(point, self.analysis.streams.row_at(stream, wanted.at), wanted.at[0]);
            }
            Op::Binary(opcode) => build.binary(opcode, operands[0], operands[1]),
            Op::Negate => build.negate(operands[0]),
            Op::Cast(opcode) => build.cast(opcode, operands[0], node.shape.ty),
            Op::Compare(predicate) => build.compare(predicate, operands[0], operands[1]),
            Op::Extreme(name) => build.call_intrinsic(name, &operands),
            Op::Like(pattern) => self.like(point, pattern, &operands),
            Op::Gate => unreachable!("handled above"),
        };
        if !operands.contains(&value) {
            build.set_flags(value, if self.is_checked { Flags::NONE } else { node.flags });
        }
        // The back end may fuse a product with a sum in only one of the two values that the check compares.
        let is_compared_product = self.is_checked && node.shape.op == Op::Binary(Opcode::FMul);
        // LLVM would pack two such divisions into a register of four, whose other lanes divide zero by zero.
        if is_compared_product || point.stays_scalar && is_strict_float_division(node) {
            return build.call_intrinsic("llvm.arithmetic.fence", &[value]);
        }
        value
    }

    fn element(&mut self, point: &mut Point, id: RowId, at: i32) -> Value {
        let (build, streams) = (self.build, &self.analysis.streams);
        let row = &streams.rows[id];
        let place = self.walk(point, id, at - row.at[0]);
        if !row.is_memory() {
            return place;
        }
        // The element is one that the original reads or writes, in some iteration or before the first.
        let members: Vec<_> = row.witnesses().collect();
        let load = build.load(row.ty, place, members.iter().map(Value::alignment).min().unwrap_or(1));
        build.inherit_type_tags(load, &members);
        point.accesses.entry(Place::Row(id)).or_default().push(load);
        if point.is_check { check::fresh(build, load) } else { load }
    }

    fn like(&mut self, point: &mut Point, pattern: Value, operands: &[Value]) -> Value {
        let (build, function) = (self.build, self.build.function);
        let errors = self.failed.zip(library::errors(function, pattern));
        let is_deferred = errors.is_some() && self.analysis.errno == Errno::Deferred;
        let value =
            if is_deferred { build.call_intrinsic("llvm.sqrt", &operands[..1]) } else { build.copy(pattern, operands) };
        if value.is_instruction() {
            build.drop_poison_flags(value);
            build.drop_context_facts(value);
        }
        if value.opcode() == Opcode::Load {
            point.accesses.entry(Place::Table).or_default().push(value);
        }
        if point.is_check && value.opcode() == Opcode::Load {
            check::fresh(build, value);
        } else if point.is_check && value.opcode() == Opcode::Call {
            mark_own(&build, value);
        }
        if let Some((slot, errors)) = errors {
            if is_deferred {
                let is_nan = |each| build.compare(Predicate::UNO, each, each);
                let has_failed = build.freeze(build.binary(Opcode::Xor, is_nan(value), is_nan(operands[0])));
                build.store(build.binary(Opcode::Or, build.load(has_failed.ty(), slot, 1), has_failed), slot, 1);
            } else {
                note_failure(build, slot, errors, value, operands);
            }
        }
        value
    }

    fn gate(&mut self, point: &mut Point, gate: Ref) -> Value {
        let (build, graph) = (self.build, self.graph);
        let condition = self.value(point, graph.operand(gate, 0));
        // What the original computes in every iteration is computed ahead of the branch.
        let mut parts: OrderedSet<_> = graph.operands(gate).collect();
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            if graph.nodes[part.node].shape.is_lazy {
                parts.extend(graph.operands(part))
            } else {
                _ = self.value(point, part)
            }
            next += 1;
        }
        let (position, head) = (build.position().expect("the block is terminated"), build.current_block());
        let join = build.split_before(position, "esr.join");
        let merged = build.phi(join, graph.ty(gate));
        let [yes, no] = [1, 2].map(|index| {
            let arm = build.new_block("esr.arm", join);
            build.insert_at_end(arm);
            build.jump(join);
            let (end, outside) = (arm.terminator(), point.values.clone());
            let value = self.value(point, graph.operand(gate, index));
            build.add_incoming(merged, value, home(end));
            point.values = outside;
            arm
        });
        build.insert_at_end(head);
        build.branch(condition, yes, no);
        build.insert_before(position);
        merged
    }
}

/// Sets the slot if a call may have set `errno`, by tests that raise no exception.
fn note_failure(build: Builder, slot: Value, errors: Errors, result: Value, operands: &[Value]) {
    let mut looks_wrong = build.is_not_finite(result);
    if errors.underflows {
        // No function underflows on a first argument of zero.
        let is_nonzero = build.compare(Predicate::UNE, operands[0], build.function.zero(operands[0].ty()));
        looks_wrong = build.binary(Opcode::Or, looks_wrong, build.all([build.is_tiny(result), is_nonzero]));
    }
    let branch = build.when(build.freeze(looks_wrong), "esr.suspect", || {
        // A NaN that only passes through sets nothing.
        let reals = operands.iter().filter(|operand| operand.ty().is_float());
        let are_numbers: Vec<_> = reals.map(|&operand| build.compare(Predicate::OEQ, operand, operand)).collect();
        let has_failed = build.freeze(build.all(are_numbers));
        build.store(build.binary(Opcode::Or, build.load(has_failed.ty(), slot, 1), has_failed), slot, 1);
    });
    build.mark_unlikely(branch, 0);
}
