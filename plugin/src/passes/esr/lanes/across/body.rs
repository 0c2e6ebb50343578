//! Builds the loop's body, with all its branches and inner loops, for the lanes that start at one iteration.
//!
//! A value with a stride is built for the first lane only, and without the promises that its instruction makes.

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::shapes::{Shape, UNIFORM};
use crate::llvm::{Block, Flags, Opcode, Predicate, Value};
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::lanes::operations;

/// Where the lanes put what they store, until they have all finished.
#[derive(Clone, Copy)]
pub struct Pending {
    pub value: Value,
    pub is_stored: Value,
    /// The addresses of the whole row, as numbers: the first, and how many bytes.
    pub low: Value,
    pub bytes: Value,
}

pub struct Body<'a> {
    pub build: Builder<'a>,
    pub plan: &'a Plan,
    pub pending: &'a [Pending],
    /// Where to go when an assumption fails.
    pub bail: Block,
    /// The first lane of each value with a stride, and the vector of each other.
    pub values: FxHashMap<Value, Value>,
}

/// The instruction is one to build where it stands. The loop's own exit test is not: it differs between the last lanes.
fn is_needed(each: Value, latch: Block) -> bool {
    let is_structure = each.opcode() == Opcode::PHI || each.is_terminator() || each.users() == [latch.terminator()];
    !is_structure && !each.is_debug_marker() && !operations::is_promise(each)
}

impl Body<'_> {
    /// `blocks` are those of the loop, in reverse postorder. Returns the first new block, and the new branch of each.
    pub fn copy(&mut self, blocks: &[Block], latch: Block, done: Block) -> (Block, FxHashMap<Block, Value>) {
        let build = self.build;
        let starts: FxHashMap<_, _> =
            blocks.iter().map(|&block| (block, build.new_block("esr.across", done))).collect();
        let (mut ends, mut phis) = (FxHashMap::default(), Vec::new());
        for &block in blocks {
            build.insert_at_end(starts[&block]);
            build.jump(done);
            let own = if block == blocks[0] { Vec::new() } else { block.phis() };
            phis.extend(own.into_iter().map(|phi| (phi, self.open_phi(phi, starts[&block]))).collect::<Vec<_>>());
            for each in block.instructions().into_iter().filter(|&each| is_needed(each, latch)) {
                build.locate_at(each);
                self.instruction(each);
            }
            let branch = block.terminator();
            match branch.condition() {
                _ if block == latch => {}
                Some(condition) => {
                    build.branch(self.first(condition), starts[&branch.successor(0)], starts[&branch.successor(1)])
                }
                None => build.jump(starts[&branch.successor(0)]),
            }
            ends.insert(block, build.current_block().terminator());
        }
        phis.into_iter().for_each(|(phi, is_assumed)| self.close_phi(phi, is_assumed, &ends));
        (starts[&blocks[0]], ends)
    }

    /// Returns the phi that says whether the input has the stride that was assumed, if one has another.
    fn open_phi(&mut self, phi: Value, block: Block) -> Option<Value> {
        let (build, shape) = (self.build, self.plan.shapes.of(phi));
        self.values.insert(
            phi,
            build.phi(block, if shape == Shape::Varying { phi.ty().vector(self.plan.lanes) } else { phi.ty() }),
        );
        let is_assumed = shape != Shape::Varying && phi.operands().any(|input| self.plan.shapes.of(input) != shape);
        is_assumed.then(|| build.phi(block, build.function.integer_type(1))).inspect(|&holds| self.assume(holds))
    }

    fn close_phi(&self, phi: Value, is_assumed: Option<Value>, ends: &FxHashMap<Block, Value>) {
        let (build, shape) = (self.build, self.plan.shapes.of(phi));
        let mut known = FxHashMap::default();
        for (input, end) in phi.incoming().filter_map(|(input, from)| Some((input, *ends.get(&from)?))) {
            build.insert_before(end);
            // Two edges from one block must bring the very same value.
            let value = *known
                .entry(end)
                .or_insert_with(|| if shape == Shape::Varying { self.vector(input) } else { self.first(input) });
            build.add_incoming(self.values[&phi], value, home(end));
            is_assumed.inspect(|&holds| {
                build.add_incoming(holds, build.truth(self.plan.shapes.of(input) == shape), home(end))
            });
        }
    }

    fn assume(&self, condition: Value) {
        let (build, head) = (self.build, self.build.current_block());
        let (condition, position) = (build.freeze(condition), build.position().expect("the block is terminated"));
        let rest = build.split_before(position, "esr.across");
        build.insert_at_end(head);
        build.branch(condition, rest, self.bail);
        build.mark_unlikely(head.terminator(), 1);
        build.insert_before(position);
    }

    fn first(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }

    fn lane(&self, value: Value, lane: u32) -> Value {
        let (build, first) = (self.build, self.first(value));
        match self.plan.shapes.stride(value).map(|stride| stride * i64::from(lane)) {
            None => build.extract_element(first, lane),
            Some(0) => first,
            Some(bytes) if value.ty().is_pointer() => build.offset(first, build.index(bytes), 1),
            Some(more) => build.plus(first, more),
        }
    }

    fn last(&self, value: Value) -> Value {
        self.lane(value, self.plan.lanes - 1)
    }

    fn by_lane(&self, element: impl Fn(u32) -> Value) -> Value {
        let (build, lanes) = (self.build, self.plan.lanes);
        let elements: Vec<_> = (0..lanes).map(element).collect();
        let empty = build.function.poison(elements[0].ty().vector(lanes));
        (0..).zip(elements).fold(empty, |vector, (lane, each)| build.insert_element(vector, each, lane))
    }

    fn vector(&self, value: Value) -> Value {
        let (build, lanes) = (self.build, self.plan.lanes);
        match self.plan.shapes.stride(value) {
            None => self.first(value),
            Some(0) => build.splat(self.first(value), lanes),
            Some(_) if value.ty().is_pointer() => self.by_lane(|lane| self.lane(value, lane)),
            Some(stride) => {
                let offsets: Vec<_> =
                    (0..lanes).map(|lane| build.function.integer(value.ty(), stride * i64::from(lane))).collect();
                build.binary(
                    Opcode::Add,
                    build.splat(self.first(value), lanes),
                    build.function.constant_vector(&offsets),
                )
            }
        }
    }

    fn instruction(&mut self, each: Value) {
        let (build, lanes) = (self.build, self.plan.lanes);
        let operands = || operations::inputs(each);
        let value = match (each.opcode(), self.plan.shapes.of(each)) {
            (Opcode::Store, _) => return self.store(each),
            (Opcode::Load, _) => self.load(each),
            (_, Shape::Stride(stride)) => {
                self.first_lane(each, stride, &operands().map(|operand| self.first(operand)).collect::<Vec<_>>())
            }
            (Opcode::Call, _) if !operations::is_lanewise(each) => self.by_lane(|lane| {
                operations::repeat(build, each, &operands().map(|operand| self.lane(operand, lane)).collect::<Vec<_>>())
            }),
            (Opcode::Select, _) => build.select(self.vector(each.operand(0)), self.arm(each, 1), self.arm(each, 2)),
            _ => {
                let operands: Vec<_> = operands().map(|operand| self.vector(operand)).collect();
                let value = operations::widen(build, each, &operands, lanes);
                if !operands.contains(&value) {
                    build.set_flags(value, each.flags());
                }
                value
            }
        };
        self.values.insert(each, value);
    }

    /// A division that only this arm of a select needs is made again, with harmless operands in the other lanes.
    fn arm(&self, select: Value, arm: usize) -> Value {
        let is_varying = |division: &Value| self.plan.shapes.of(*division) == Shape::Varying;
        let Some(division) = operations::guarded_division(select, arm).filter(is_varying) else {
            return self.vector(select.operand(arm));
        };
        let (build, condition) = (self.build, self.vector(select.operand(0)));
        let one = build.splat(build.function.real(division.ty(), 1.0), self.plan.lanes);
        let [dividend, divisor] = [0, 1].map(|index| {
            let own = self.vector(division.operand(index));
            let shielded = if arm == 1 { build.select(condition, own, one) } else { build.select(condition, one, own) };
            build.call_intrinsic("llvm.arithmetic.fence", &[shielded])
        });
        let quotient = build.binary(Opcode::FDiv, dividend, divisor);
        build.set_flags(quotient, division.flags());
        quotient
    }

    /// Builds a value with a stride, and tests what that stride rests on.
    fn first_lane(&self, each: Value, stride: i64, operands: &[Value]) -> Value {
        let (build, shapes) = (self.build, &self.plan.shapes);
        let value = match each.opcode() {
            Opcode::Or if stride != 0 || shapes.of(each.operand(0)) != UNIFORM => {
                build.binary(Opcode::Add, operands[0], operands[1])
            }
            _ => operations::repeat(build, each, operands),
        };
        if value.is_instruction() && !operands.contains(&value) {
            build.drop_poison_flags(value);
            build.set_flags(value, each.flags() & Flags::FAST_MATH);
        }
        if each.operands().all(|operand| shapes.of(operand) == UNIFORM) {
            return value;
        }
        match (each.opcode(), each.intrinsic()) {
            (Opcode::SExt, _) => self.assume(self.is_unwrapped(each.operand(0), true)),
            (Opcode::ZExt, _) => self.assume(self.is_unwrapped(each.operand(0), false)),
            (Opcode::ICmp, _) => self.assume(self.is_steady(each)),
            (Opcode::Select, _) => {
                for arm in [1, 2].into_iter().filter(|&arm| shapes.stride(each.operand(arm)) != Some(stride)) {
                    self.assume(build.compare(Predicate::NE, operands[0], build.truth(arm == 1)));
                }
            }
            (Opcode::SRem | Opcode::URem, _) => {
                let (dividend, end) = (each.operand(0), build.plus(value, stride * i64::from(self.plan.lanes - 1)));
                let is_positive = |value| build.compare(Predicate::SGE, value, build.function.zero(each.ty()));
                let signs = [operands[0], self.last(dividend), operands[1]].map(is_positive);
                self.assume(build.all(signs.into_iter().chain([build.compare(Predicate::ULT, end, operands[1])])));
            }
            (Opcode::Call, name) => self.assume(self.keeps_its_stride(each, name, stride)),
            _ => {}
        }
        value
    }

    /// No lane of the value has wrapped, seen from the first.
    fn is_unwrapped(&self, value: Value, is_signed: bool) -> Value {
        let (build, stride) = (self.build, self.plan.shapes.stride(value).expect("it has a stride"));
        let (low, high) =
            if stride >= 0 { (self.first(value), self.last(value)) } else { (self.last(value), self.first(value)) };
        if stride == 0 {
            build.truth(true)
        } else {
            build.compare(if is_signed { Predicate::SLE } else { Predicate::ULE }, low, high)
        }
    }

    /// `a predicate b` holds in every lane.
    fn holds_throughout(&self, a: Value, predicate: Predicate, b: Value) -> Value {
        let ends = [
            self.build.compare(predicate, self.first(a), self.first(b)),
            self.build.compare(predicate, self.last(a), self.last(b)),
        ];
        self.build.all([a, b].map(|side| self.is_unwrapped(side, predicate.is_signed())).into_iter().chain(ends))
    }

    /// The comparison has one outcome in all lanes.
    fn is_steady(&self, comparison: Value) -> Value {
        let (build, [a, b]) = (self.build, [0, 1].map(|side| comparison.operand(side)));
        let [one, other] = match comparison.predicate() {
            Predicate::EQ | Predicate::NE if self.plan.shapes.of(a) == self.plan.shapes.of(b) => {
                return build.truth(true);
            }
            Predicate::EQ | Predicate::NE => [Predicate::SLT, Predicate::SGT],
            predicate => [predicate, predicate.inverse()],
        };
        build.binary(Opcode::Or, self.holds_throughout(a, one, b), self.holds_throughout(a, other, b))
    }

    /// A minimum, a maximum or an absolute value is, in every lane, an operand with that stride.
    fn keeps_its_stride(&self, call: Value, name: &str, stride: i64) -> Value {
        let (build, a) = (self.build, call.operand(0));
        let wins = match name {
            "llvm.abs" => return self.holds_throughout(a, Predicate::SGE, build.function.zero(a.ty())),
            "llvm.smin" => Predicate::SLE,
            "llvm.smax" => Predicate::SGE,
            "llvm.umin" => Predicate::ULE,
            _ => Predicate::UGE,
        };
        let orders = [(a, call.operand(1)), (call.operand(1), a)]
            .into_iter()
            .filter(|&(winner, _)| self.plan.shapes.stride(winner) == Some(stride));
        let ways = orders.map(|(winner, loser)| self.holds_throughout(winner, wins, loser));
        ways.reduce(|a, b| build.binary(Opcode::Or, a, b)).expect("an operand has the stride")
    }

    fn load(&self, load: Value) -> Value {
        let (build, lanes, address) = (self.build, self.plan.lanes, load.operand(0));
        let (stride, size) =
            (self.plan.shapes.stride(address).expect("checked"), build.function.size_of(load.ty()) as i64);
        let lowest = if stride < 0 { self.last(address) } else { self.first(address) };
        for &output in self.plan.suspects.get(&load).into_iter().flatten() {
            let (Pending { low, bytes, .. }, reach) =
                (self.pending[output], stride.abs() * i64::from(lanes - 1) + size - 1);
            let gap =
                build.binary(Opcode::Sub, build.cast(Opcode::PtrToInt, lowest, low.ty()), build.plus(low, -reach));
            self.assume(build.compare(Predicate::UGE, gap, build.plus(bytes, reach)));
        }
        match stride {
            0 if self.plan.shapes.of(load) == UNIFORM => build.load(load.ty(), lowest, load.alignment()),
            _ if stride == size => build.load(load.ty().vector(lanes), lowest, load.alignment()),
            _ if stride == -size => {
                operations::reversed(build, build.load(load.ty().vector(lanes), lowest, load.alignment()))
            }
            _ => self.by_lane(|lane| build.load(load.ty(), self.lane(address, lane), load.alignment())),
        }
    }

    fn store(&self, store: Value) {
        let output =
            self.plan.outputs.iter().position(|each| each.stores.contains(&store)).expect("each store has an output");
        self.build.store(self.vector(store.operand(0)), self.pending[output].value, 1);
        self.build.store(self.build.truth(true), self.pending[output].is_stored, 1);
    }
}
