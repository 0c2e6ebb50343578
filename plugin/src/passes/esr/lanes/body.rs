//! Builds the stages of a plan, for the lanes that start at one iteration.

use rustc_hash::FxHashMap;

use super::narrow;
use super::operations;
use super::plan::Plan;
use super::program::{Access, Layout, MAX_LANES, NodeId, Op};
use super::stages::Stage;
use crate::llvm::{Flags, Opcode, Predicate, Scev, Type, Value};
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::emit::values::Walk;

pub struct Body<'a> {
    pub build: Builder<'a>,
    pub plan: &'a Plan,
    pub walks: &'a FxHashMap<(Scev, Scev), Walk>,
    /// The iteration of the first lane.
    pub index: Value,
    pub uniform: FxHashMap<NodeId, Value>,
    pub vectors: FxHashMap<NodeId, Value>,
    pub scalars: FxHashMap<(NodeId, u32), Value>,
    /// What each carried value comes in with and, once its stage is built, what it goes on with.
    pub state: FxHashMap<NodeId, Value>,
    /// The last instruction before the loop, and the stack slots that are to become SSA values.
    pub entry: Value,
    pub slots: Vec<Value>,
}

impl Body<'_> {
    pub fn stage(&mut self, stage: &Stage) {
        let nodes = &self.plan.program.nodes;
        match stage {
            &Stage::Once(id) => {
                let value = self.scalar(id, 0);
                self.uniform.insert(id, value);
            }
            &Stage::Vector(id) => {
                let value = self.vector_operation(id);
                self.vectors.insert(id, value);
            }
            Stage::Serial(stage) => (0..self.plan.lanes).for_each(|lane| self.iteration(stage, lane)),
            Stage::Reduction { nodes: stage, .. } => {
                self.vectors.insert(stage[0], self.state[&stage[0]]);
                for &id in &stage[1..] {
                    // A lane's part of a sum may wrap where the whole does not.
                    let value = self.vector_operation(id);
                    self.build.set_flags(value, value.flags() & Flags::FAST_MATH);
                    self.vectors.insert(id, value);
                }
                self.state.insert(stage[0], self.vectors[&nodes[stage[0]].operands[0]]);
            }
        }
    }

    fn iteration(&mut self, stage: &[NodeId], lane: u32) {
        for &id in stage {
            let value = self.scalar(id, lane);
            self.scalars.insert((id, lane), value);
        }
        for &id in stage.iter().filter(|&&id| matches!(self.plan.program.nodes[id].op, Op::Carried(_))) {
            let next = self.lane(self.plan.program.nodes[id].operands[0], lane);
            self.state.insert(id, next);
        }
    }

    fn lane(&mut self, id: NodeId, lane: u32) -> Value {
        if let Some(&known) = self.uniform.get(&id).or(self.scalars.get(&(id, lane))) {
            return known;
        }
        let value = match self.plan.program.nodes[id].op {
            Op::Counter(start, step) => self.walk((start, step), lane),
            _ => self.build.extract_element(self.vectors[&id], lane),
        };
        self.scalars.insert((id, lane), value);
        value
    }

    fn vector(&mut self, id: NodeId) -> Value {
        if let Some(&known) = self.vectors.get(&id) {
            return known;
        }
        let value = match self.uniform.get(&id) {
            Some(&scalar) => self.build.splat(scalar, self.plan.lanes),
            None => self.assembled(id),
        };
        self.vectors.insert(id, value);
        value
    }

    fn assembled(&mut self, id: NodeId) -> Value {
        let (build, lanes) = (self.build, self.plan.lanes);
        let empty = build.function.poison(self.plan.program.nodes[id].ty.vector(lanes));
        (0..lanes).fold(empty, |vector, lane| build.insert_element(vector, self.lane(id, lane), lane))
    }

    fn walk(&self, form: (Scev, Scev), lane: u32) -> Value {
        self.walks[&form].after(self.build, self.build.plus(self.index, lane.into()), false)
    }

    fn scalar(&mut self, id: NodeId, lane: u32) -> Value {
        let (build, node) = (self.build, &self.plan.program.nodes[id]);
        if let Op::Carried(_) = node.op {
            return self.state[&id];
        }
        let operands: Vec<_> = node.operands.iter().map(|&each| self.lane(each, lane)).collect();
        let mask = node.mask.map(|mask| self.lane(mask, lane));
        let address = |access: Access| access.walk.map_or_else(|| operands[0], |form| self.walk(form, lane));
        let operation = || match node.op {
            Op::Fixed(value) => value,
            Op::Like(each) | Op::Call(each) | Op::SquareRoot(each) => operations::repeat(build, each, &operands),
            Op::Load(access) => build.load(node.ty, address(access), access.alignment),
            Op::Store(access) => build.store(operands[0], address(access), access.alignment),
            _ => self.choice(id, &operands),
        };
        let Some(mask) = mask else { return operation() };
        let mut result = None;
        let branch = build.when(mask, "esr.lane", || result = Some(operation()));
        let result = result.expect("the body was built");
        if node.is_store() {
            return result;
        }
        let merged = build.phi(build.current_block(), node.ty);
        build.add_incoming(merged, result, home(result));
        build.add_incoming(merged, build.function.zero(node.ty), home(branch));
        merged
    }

    /// The operations that are built alike on scalars and on vectors.
    fn choice(&self, id: NodeId, operands: &[Value]) -> Value {
        let (build, node) = (self.build, &self.plan.program.nodes[id]);
        match node.op {
            Op::Freeze => build.freeze(operands[0]),
            Op::Equals => build.compare(Predicate::EQ, operands[0], operands[1]),
            // LLVM would move a bare select below the arithmetic that it shields.
            Op::Shield if node.ty.is_float() => {
                build.call_intrinsic("llvm.arithmetic.fence", &[build.select(operands[0], operands[1], operands[2])])
            }
            Op::Shield | Op::Select => build.select(operands[0], operands[1], operands[2]),
            other => unreachable!("{other:?} has a stage of another kind"),
        }
    }

    fn vector_operation(&mut self, id: NodeId) -> Value {
        let (build, lanes, node) = (self.build, self.plan.lanes, &self.plan.program.nodes[id]);
        match node.op {
            Op::Counter(start, step) if node.ty.is_integer() => {
                let walk = self.walks[&(start, step)];
                let offsets: Vec<_> = (0..lanes)
                    .map(|lane| build.function.integer(node.ty, walk.scale.wrapping_mul(lane.into())))
                    .collect();
                let offsets = build.function.constant_vector(&offsets);
                let offsets =
                    walk.factor.map_or(offsets, |by| build.binary(Opcode::Mul, offsets, build.splat(by, lanes)));
                build.binary(Opcode::Add, build.splat(self.walk((start, step), 0), lanes), offsets)
            }
            Op::Counter(..) => self.assembled(id),
            Op::Carried(_) => {
                let next = self.vector(node.operands[0]);
                let earlier = self.state.insert(id, next).expect("a carried value has a state");
                self.picked(earlier, next, lanes - 1..2 * lanes - 1)
            }
            Op::Load(access) => self.load(id, access),
            Op::Store(access) => self.store(id, access),
            Op::Field(field) => {
                let whole = self.vectors[&node.operands[0]];
                self.picked(whole, whole, (0..lanes).map(|lane| lane * (whole.ty().lanes() / lanes) + field))
            }
            Op::SquareRoot(call) => self.square_root(call, node.operands[0]),
            _ => self.arithmetic(id),
        }
    }

    fn picked(&self, a: Value, b: Value, lanes: impl Iterator<Item = u32>) -> Value {
        self.build.shuffle(a, b, &lanes.map(Some).collect::<Vec<_>>())
    }

    fn arithmetic(&mut self, id: NodeId) -> Value {
        let (build, lanes, node) = (self.build, self.plan.lanes, &self.plan.program.nodes[id]);
        let is_narrow = self.plan.is_narrow[id];
        let mut operands: Vec<_> = node.operands.iter().map(|&each| self.vector(each)).collect();
        for operand in operands.iter_mut().filter(|operand| is_narrow && operand.ty().bits() > narrow::BITS) {
            *operand = build.cast(Opcode::Trunc, *operand, node.ty.with_bits(narrow::BITS).vector(lanes));
        }
        let value = match node.op {
            Op::Like(each) => {
                let value = operations::widen(build, each, &operands, lanes);
                if !operands.contains(&value) {
                    build.set_flags(value, if is_narrow { Flags::NONE } else { each.flags() });
                }
                value
            }
            _ => self.choice(id, &operands),
        };
        // LLVM removes each extension that is truncated again.
        if is_narrow { build.cast(Opcode::SExt, value, node.ty.vector(lanes)) } else { value }
    }

    fn square_root(&mut self, call: Value, operand: NodeId) -> Value {
        let (build, argument) = (self.build, self.vector(operand));
        // LLVM would test the argument instead, by a comparison that a NaN makes trap.
        let root = build.call_intrinsic("llvm.arithmetic.fence", &[build.call_intrinsic("llvm.sqrt", &[argument])]);
        let has_failed = build.binary(
            Opcode::And,
            build.compare(Predicate::UNO, root, root),
            build.compare(Predicate::OEQ, argument, argument),
        );
        let branch = build.when(build.any_lane(build.freeze(has_failed)), "esr.errno", || {
            let again = build.copy(call, &[build.function.real(call.ty(), -1.0)]);
            build.drop_poison_flags(again);
            build.drop_context_facts(again);
        });
        build.mark_unlikely(branch, 0);
        root
    }

    /// The address of the lane that lies lowest, and how the lanes lie.
    fn lowest(&self, id: NodeId, access: Access) -> (Value, Layout) {
        let layout = access.layout(self.build.function.size_of(self.plan.program.nodes[id].ty));
        let lane = if layout == Layout::Descending { self.plan.lanes - 1 } else { 0 };
        (self.walk(access.walk.expect("a vector access walks"), lane), layout)
    }

    /// From the order of iterations to that of memory, or back.
    fn turned(&self, vector: Value, layout: Layout) -> Value {
        if layout == Layout::Descending { operations::reversed(self.build, vector) } else { vector }
    }

    fn load(&mut self, id: NodeId, access: Access) -> Value {
        let (build, lanes, node) = (self.build, self.plan.lanes, &self.plan.program.nodes[id]);
        let (address, layout) = self.lowest(id, access);
        let ty = if layout == Layout::Still { node.ty } else { node.ty.vector(lanes * access.fields) };
        let is_wanted = match node.mask {
            None => None,
            Some(mask) if self.uniform.contains_key(&mask) => Some(self.uniform[&mask]),
            Some(mask) if layout == Layout::Still => return self.load_once(mask, ty, address),
            Some(mask) => {
                let mask = self.vector(mask);
                return self.turned(
                    build.masked_load(ty, address, 1, self.turned(mask, layout), build.function.zero(ty)),
                    layout,
                );
            }
        };
        // A load that no lane wants reads a constant instead, which needs no branch.
        let elsewhere = || build.string_constant(&" ".repeat(8 * MAX_LANES as usize));
        let value = build.load(
            ty,
            is_wanted.map_or(address, |wanted| build.select(wanted, address, elsewhere())),
            access.alignment,
        );
        if layout == Layout::Still { build.splat(value, lanes) } else { self.turned(value, layout) }
    }

    /// Loads from a fixed address when a lane first wants it. No store changes it, or it would be part of a cycle.
    fn load_once(&mut self, mask: NodeId, ty: Type, address: Value) -> Value {
        let (build, lanes, mask) = (self.build, self.plan.lanes, self.vector(mask));
        let position = build.position().expect("the block is terminated");
        build.insert_before(self.entry);
        let firsts = [build.truth(true), build.function.zero(ty.vector(lanes))];
        let [is_missing, value] = firsts.map(|first| {
            let slot = build.stack_slot(first.ty(), 1, 1);
            build.store(first, slot, 1);
            slot
        });
        self.slots.extend([is_missing, value]);
        build.insert_before(position);
        let branch = build.when(build.load(build.function.integer_type(1), is_missing, 1), "esr.missing", || {
            build.when(build.any_lane(mask), "esr.first", || {
                build.store(build.splat(build.load(ty, address, 1), lanes), value, 1);
                build.store(build.truth(false), is_missing, 1);
            });
        });
        build.mark_unlikely(branch, 0);
        build.load(ty.vector(lanes), value, 1)
    }

    fn store(&mut self, id: NodeId, access: Access) -> Value {
        let (build, lanes, node) = (self.build, self.plan.lanes, &self.plan.program.nodes[id]);
        let (address, layout) = self.lowest(id, access);
        let mut parts: Vec<_> = node.operands.iter().map(|&each| self.vector(each)).collect();
        while parts.len() > 1 {
            let joined = |pair: &[Value]| self.picked(pair[0], pair[pair.len() - 1], 0..2 * pair[0].ty().lanes());
            parts = parts.chunks(2).map(joined).collect();
        }
        let interleaved = (0..lanes).flat_map(|lane| (0..access.fields).map(move |field| field * lanes + lane));
        let value = if access.fields > 1 {
            self.picked(parts[0], parts[0], interleaved)
        } else {
            self.turned(parts[0], layout)
        };
        match node.mask.map(|mask| self.vector(mask)) {
            Some(mask) => build.masked_store(value, address, 1, self.turned(mask, layout)),
            None => build.store(value, address, access.alignment),
        }
    }
}
