//! Builds the loop that tries the lanes, and runs a copy of the original where they fail.
//!
//!     while (i < n) {
//!         if (the lanes from i - back succeed) { store;  i += lanes - back;  back = 0;  penalty = 1; }
//!         else if (they had just succeeded, and may overlap) back = half of what is left of the lanes;
//!         else { the original, for `penalty` iterations;  penalty *= 2; }
//!     }
//!
//! So a border costs about its own width, and a row on which the lanes always fail costs few tries.

use super::body::{Body, Pending};
use super::plan::{Output, Plan};
use crate::analysis::loops::DONE;
use crate::analysis::loops::with_inner_loops;
use crate::llvm::{Block, Opcode, Predicate, Scev, Value};
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::emit::values::Walk;
use crate::passes::esr::lanes::operations;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::streams::Source;

/// Lanes that would add fewer new iterations than this are not tried.
const MIN_ADVANCE: i64 = 2;
/// With no more iterations than this, no row of an output is long enough to wrap.
const MAX_TRIPS_BITS: u32 = 18;

struct Frame<'a> {
    build: Builder<'a>,
    plan: &'a Plan,
    outline: Outline,
    /// The latches of the inner loops.
    latches: Vec<Block>,
    trips: Value,
    counters: Vec<(Value, Walk)>,
    outputs: Vec<Walk>,
    pending: Vec<Pending>,
    /// Stack slots: the iterations that have run, how many new ones the next try covers, and the next penalty.
    done: Value,
    advance: Value,
    penalty: Value,
}

pub fn apply(nest: &Nest, plan: &Plan) {
    let function = nest.function;
    let outline = Outline::of(function, nest.inner()).expect("the nest is canonical");
    let inside = with_inner_loops(function, nest.inner()).into_iter().skip(1);
    let latches = inside.filter_map(|each| each.latch(function)).collect();
    let slots = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::new(build, nest);
        guard.require_assumptions();
        let (_, [trips]) = guard.expand([nest.trips], usize::MAX);
        let passes = guard.take(0);
        let walk = |(start, step): (Scev, Scev)| Walk::expand(build, Source::Counter { start, step });
        let counters = plan.counters.iter().map(|&(phi, form)| (phi, walk(form))).collect();
        let outputs: Vec<_> = plan.outputs.iter().map(|each| walk(each.walk)).collect();
        let pending: Vec<_> =
            plan.outputs.iter().zip(&outputs).map(|(each, walk)| pending(build, plan, each, *walk, trips)).collect();
        let [done, advance, penalty] = [0, plan.lanes.into(), 1].map(|first| {
            let slot = build.stack_slot(trips.ty(), 1, 1);
            build.store(build.index(first), slot, 1);
            slot
        });
        let frame = Frame { build, plan, outline, latches, trips, counters, outputs, pending, done, advance, penalty };
        // From here on the analyses no longer describe the function.
        frame.build_beside(passes);
        frame
            .pending
            .iter()
            .flat_map(|each| [each.value, each.is_stored])
            .chain([done, advance, penalty])
            .collect::<Vec<_>>()
    });
    function.promote_slots(&slots);
}

fn pending(build: Builder, plan: &Plan, output: &Output, walk: Walk, trips: Value) -> Pending {
    let (moves, function) = (build.plus(trips, -1), build.function);
    let lowest = if output.stride < 0 { walk.after(build, moves, false) } else { walk.start };
    Pending {
        value: build.stack_slot(output.ty.vector(plan.lanes), 1, 1),
        is_stored: build.stack_slot(function.integer_type(1), 1, 1),
        low: build.cast(Opcode::PtrToInt, lowest, trips.ty()),
        bytes: build.plus(build.times(moves, output.stride.abs()), function.size_of(output.ty) as i64),
    }
}

impl Frame<'_> {
    fn get(&self, slot: Value) -> Value {
        self.build.load(self.trips.ty(), slot, 1)
    }

    fn set(&self, slot: Value, value: Value) {
        self.build.store(value, slot, 1);
    }

    /// A new block that goes on to `next`, with the position in it.
    fn open(&self, name: &str, next: Block) -> Block {
        let block = self.build.new_block(name, self.outline.header);
        self.build.insert_at_end(block);
        self.build.jump(next);
        block
    }

    fn may_start(&self, passes: Option<Value>) -> Value {
        let (build, most) = (self.build, 1 << (self.trips.ty().bits() - MAX_TRIPS_BITS));
        let is_apart = |&(a, b): &(usize, usize)| {
            let is_before = |a: Pending, b: Pending| {
                build.compare(Predicate::UGE, build.binary(Opcode::Sub, b.low, a.low), a.bytes)
            };
            build.freeze(
                build.all([is_before(self.pending[a], self.pending[b]), is_before(self.pending[b], self.pending[a])]),
            )
        };
        let lengths = [
            build.compare(Predicate::UGE, self.trips, build.index(self.plan.lanes.into())),
            build.compare(Predicate::ULE, self.trips, build.index(most)),
        ];
        build.freeze(
            build.all(
                lengths.into_iter().chain(passes).chain(self.plan.rivals.iter().map(is_apart)).collect::<Vec<_>>(),
            ),
        )
    }

    fn build_beside(&self, passes: Option<Value>) {
        let (build, exit, fork) = (self.build, self.outline.exit(), home(self.outline.entry));
        let may_start = self.may_start(passes);
        let original = build.split_before(self.outline.entry, "esr.enter");
        let next = self.open("esr.across.next", exit);
        let scalar = self.run_scalar(next);
        let bail = self.back_off(next, scalar);
        let attempt = self.try_lanes(next, scalar, bail);
        build.insert_at_end(next);
        build.branch(build.compare(Predicate::EQ, self.get(self.done), self.trips), exit, attempt);
        exit.phis().into_iter().for_each(|phi| {
            build.add_incoming(phi, phi.incoming_from(home(self.outline.back)).expect("the latch"), next)
        });
        build.set_loop_hint(next, DONE, 1);
        build.insert_at_end(fork);
        build.branch(may_start, attempt, original);
        self.latches.iter().chain([&home(self.outline.back)]).for_each(|&latch| build.set_loop_hint(latch, DONE, 1));
    }

    /// Returns the block from which a copy of the original runs for the penalty, or to the end of the row.
    fn run_scalar(&self, next: Block) -> Block {
        let build = self.build;
        let twins = build.copy_loop(&self.outline, ".border");
        let mut copy = twins.outline.clone();
        build.insert_before(copy.entry);
        let (done, penalty) = (self.get(self.done), self.get(self.penalty));
        let count = build.call_intrinsic("llvm.umin", &[penalty, build.binary(Opcode::Sub, self.trips, done)]);
        self.set(self.done, build.binary(Opcode::Add, done, count));
        self.set(self.penalty, build.times(penalty, 2));
        self.set(self.advance, build.index(self.plan.lanes.into()));
        for &(phi, walk) in &self.counters {
            let phi = twins.of(phi);
            build.set_operand(
                phi,
                phi.incoming_index(home(copy.entry)).expect("the preheader"),
                walk.after(build, done, false),
            );
        }
        let counter = build.counter(&copy, build.index(0));
        build.leave_at(&mut copy, counter, count, next);
        for latch in self.latches.iter().map(|latch| twins.blocks[latch]).chain([home(copy.back)]) {
            build.set_loop_hint(latch, DONE, 1);
        }
        home(copy.entry)
    }

    /// Returns the block to which failed lanes go.
    fn back_off(&self, next: Block, scalar: Block) -> Block {
        let (build, bail) = (self.build, self.open("esr.across.bail", scalar));
        if self.plan.is_repeatable {
            let (advance, done) =
                (build.binary(Opcode::LShr, self.get(self.advance), build.index(1)), self.get(self.done));
            self.set(self.advance, advance);
            let has_succeeded = [
                build.compare(Predicate::EQ, self.get(self.penalty), build.index(1)),
                build.compare(Predicate::NE, done, build.index(0)),
            ];
            let is_worth_it = build.compare(Predicate::UGE, advance, build.index(MIN_ADVANCE));
            build.branch(build.all(has_succeeded.into_iter().chain([is_worth_it])), next, scalar);
        }
        bail
    }

    /// Returns the block from which the lanes are tried.
    fn try_lanes(&self, next: Block, scalar: Block, bail: Block) -> Block {
        let (build, lanes) = (self.build, i64::from(self.plan.lanes));
        let (commit, attempt) = (self.open("esr.across.commit", next), self.open("esr.across.try", scalar));
        let wanted = build.binary(Opcode::Add, self.get(self.done), self.get(self.advance));
        let end = build.call_intrinsic("llvm.umin", &[wanted, self.trips]);
        let first = build.plus(end, -lanes);
        let fits =
            if self.plan.is_repeatable { build.truth(true) } else { build.compare(Predicate::ULE, wanted, self.trips) };
        self.pending.iter().for_each(|each| self.set(each.is_stored, build.truth(false)));
        let values = self.counters.iter().map(|&(phi, walk)| (phi, walk.after(build, first, false))).collect();
        let mut body = Body { build, plan: self.plan, pending: &self.pending, bail, values };
        let (start, branches) = body.copy(&self.outline.blocks, home(self.outline.back), commit);
        self.latches.iter().for_each(|latch| operations::finish_loop(build, home(branches[latch])));
        build.insert_at_end(attempt);
        build.branch(fits, start, scalar);

        build.insert_at_end(commit);
        for ((output, &walk), pending) in self.plan.outputs.iter().zip(&self.outputs).zip(&self.pending) {
            let is_stored = build.load(build.function.integer_type(1), pending.is_stored, 1);
            build.when(is_stored, "esr.across.store", || {
                self.commit(output, walk, first, build.load(output.ty.vector(self.plan.lanes), pending.value, 1))
            });
        }
        [(self.done, end), (self.advance, build.index(lanes)), (self.penalty, build.index(1))]
            .into_iter()
            .for_each(|(slot, value)| self.set(slot, value));
        attempt
    }

    fn commit(&self, output: &Output, walk: Walk, first: Value, vector: Value) {
        let (build, lanes) = (self.build, self.plan.lanes);
        let address = |lane: u32| walk.after(build, build.plus(first, lane.into()), false);
        let (size, alignment) =
            (build.function.size_of(output.ty) as i64, output.stores.iter().map(Value::alignment).min().unwrap_or(1));
        if output.stride == size {
            build.store(vector, address(0), alignment);
        } else if output.stride == -size {
            build.store(operations::reversed(build, vector), address(lanes - 1), alignment);
        } else {
            (0..lanes).for_each(|lane| _ = build.store(build.extract_element(vector, lane), address(lane), alignment));
        }
    }
}
