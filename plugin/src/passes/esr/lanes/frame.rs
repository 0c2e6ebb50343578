//! Builds the loop of lanes in front of the original, which then resumes where that one stopped.
//!
//!     if (the row is long and the tests pass) { the first iterations, if any are peeled;  for (i += lanes) stages }
//!     the original loop, from the first iteration that has not run

use rustc_hash::FxHashMap;

use super::body::Body;
use super::operations::finish_loop;
use super::plan::Plan;
use super::program::{NodeId, Op};
use super::stages::{Combine, Stage};
use crate::analysis::loops::DONE;
use crate::llvm::{Block, Flags, Opcode, Predicate, Scev, Value};
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::emit::values::Walk;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::streams::Source;

/// How a carried value passes from one set of lanes to the next.
#[derive(Clone, Copy)]
enum Carry {
    Scalar,
    /// In the last lane of a vector.
    Delayed,
    Reduced(Combine),
}

struct Carried {
    node: NodeId,
    phi: Value,
    carry: Carry,
}

/// How things stand in the block `end`, once the lanes have run.
struct Outcome {
    end: Block,
    /// The iterations that have run, and what each phi of the original resumes with.
    done: Value,
    resumed: FxHashMap<Value, Value>,
    slots: Vec<Value>,
}

struct Frame<'a> {
    build: Builder<'a>,
    plan: &'a Plan,
    outline: Outline,
    walks: FxHashMap<(Scev, Scev), Walk>,
    carried: Vec<Carried>,
}

pub fn apply(nest: &Nest, plan: &Plan) {
    let function = nest.function;
    let outline = Outline::of(function, nest.inner()).expect("the nest is canonical");
    let slots = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::new(build, nest);
        guard.require_assumptions();
        plan.unit_steps.iter().for_each(|&(step, unit)| guard.require_that(step, Predicate::EQ, unit));
        plan.premises.iter().for_each(|&(a, predicate, b)| guard.require_that(a, predicate, b));
        plan.tests.iter().for_each(|test| _ = guard.require_apart(test));
        let (_, [trips]) = guard.expand([nest.trips], usize::MAX);
        let passes = guard.take(0).unwrap_or(build.truth(true));
        let frame = Frame { build, plan, walks: walks(build, plan), carried: carried(plan), outline };
        // From here on the analyses no longer describe the function.
        frame.build_around(trips, passes)
    });
    function.promote_slots(&slots);
}

fn walks(build: Builder, plan: &Plan) -> FxHashMap<(Scev, Scev), Walk> {
    let form = |&id: &NodeId| match plan.program.nodes[id].op {
        Op::Counter(start, step) => Some((start, step)),
        _ => plan.program.nodes[id].access()?.walk,
    };
    let mut walks = FxHashMap::default();
    for (start, step) in
        plan.stages.iter().flat_map(Stage::nodes).filter_map(form).chain(plan.counters.iter().map(|each| each.1))
    {
        walks.entry((start, step)).or_insert_with(|| Walk::expand(build, Source::Counter { start, step }));
    }
    walks
}

fn carried(plan: &Plan) -> Vec<Carried> {
    let of_stage = |stage: &Stage| -> Vec<Carried> {
        let carry = match stage {
            Stage::Reduction { combine, .. } => Carry::Reduced(*combine),
            Stage::Vector(_) => Carry::Delayed,
            _ => Carry::Scalar,
        };
        let read = |&node: &NodeId| {
            if let Op::Carried(phi) = plan.program.nodes[node].op { Some(Carried { node, phi, carry }) } else { None }
        };
        stage.nodes().iter().filter_map(read).collect()
    };
    plan.stages.iter().flat_map(of_stage).collect()
}

impl Frame<'_> {
    /// Returns the stack slots that are to become SSA values.
    fn build_around(&self, trips: Value, passes: Value) -> Vec<Value> {
        let (build, entry) = (self.build, self.outline.entry);
        let phis = self.outline.header.phis();
        let firsts: Vec<_> = phis.iter().map(|phi| phi.incoming_from(home(entry)).expect("the preheader")).collect();
        let first_of = |phi: Value| firsts[phis.iter().position(|&each| each == phi).expect("a phi of the header")];
        build.insert_before(entry);
        let is_long = build.freeze(build.compare(Predicate::UGE, trips, build.index(self.plan.min_trips as i64)));
        let mut outcome = None;
        let fork = build.when(passes, "esr.lanes.enter", || {
            let starts = self.peel(self.carried.iter().map(|each| first_of(each.phi)).collect());
            outcome = Some(self.run_lanes(trips, &starts));
        });
        let Outcome { end, done, resumed, slots } = outcome.expect("the lanes were built");
        let (before, resume) = (home(fork), home(entry));
        build.bypass(fork, is_long, resume);
        for (&phi, &first) in phis.iter().zip(&firsts) {
            let merged = build.phi(resume, phi.ty());
            [(first, before), (first, home(fork)), (resumed[&phi], end)]
                .into_iter()
                .for_each(|(value, from)| build.add_incoming(merged, value, from));
            build.set_operand(phi, phi.incoming_index(resume).expect("the preheader"), merged);
        }
        build.set_loop_hint(home(self.outline.back), DONE, 1);
        if self.plan.peeled.tail == 0 {
            self.leave_if(end, done, trips, resume);
        }
        slots
    }

    /// Has `block` pass the original by if no iteration is left. Nothing that the loop computes is used after it.
    fn leave_if(&self, block: Block, done: Value, trips: Value, resume: Block) {
        let (build, exit) = (self.build, self.outline.exit());
        build.insert_at_end(block);
        build.branch(build.compare(Predicate::EQ, done, trips), exit, resume);
        for phi in exit.phis() {
            build.add_incoming(phi, phi.incoming_from(home(self.outline.back)).expect("the latch"), block);
        }
    }

    /// Runs the first iterations in a copy of the original. Returns the carried values after them.
    fn peel(&self, firsts: Vec<Value>) -> Vec<Value> {
        let build = self.build;
        if self.plan.peeled.head == 0 {
            return firsts;
        }
        let (position, before) = (build.position().expect("the block is terminated"), build.current_block());
        let twins = build.copy_loop(&self.outline, ".head");
        let (after, mut copy) = (build.split_before(position, "esr.lanes.peeled"), twins.outline.clone());
        build.redirect(before, after, home(copy.entry));
        let counter = build.counter(&copy, build.index(0));
        build.leave_at(&mut copy, counter, build.index(self.plan.peeled.head), after);
        finish_loop(build, home(copy.back));
        let accesses = copy.blocks.iter().flat_map(Block::instructions);
        accesses
            .filter(|each| each.may_read_memory() || each.may_write_memory())
            .for_each(|each| build.forget_scopes(each));
        build.insert_before(position);
        self.carried.iter().map(|each| twins.of(each.phi).incoming_from(home(copy.back)).expect("the latch")).collect()
    }

    fn run_lanes(&self, trips: Value, starts: &[Value]) -> Outcome {
        let (build, plan, lanes) = (self.build, self.plan, i64::from(self.plan.lanes));
        let first = build.index(plan.peeled.head);
        let (uniform, vectors, scalars, state, slots) = Default::default();
        let entry = build.position().expect("the block is terminated");
        let mut body =
            Body { build, plan, walks: &self.walks, index: first, uniform, vectors, scalars, state, entry, slots };
        plan.stages.iter().filter(|stage| matches!(stage, Stage::Once(_))).for_each(|stage| body.stage(stage));
        let starts: Vec<_> =
            self.carried.iter().zip(starts).map(|(each, &start)| self.widen(each.carry, start)).collect();
        let mut last = build.plus(trips, -plan.peeled.tail - lanes);
        if !plan.is_repeatable {
            let whole = build.binary(Opcode::And, build.plus(last, -plan.peeled.head), build.index(-lanes));
            last = build.plus(whole, plan.peeled.head);
        }

        let (position, before) = (build.position().expect("the block is terminated"), build.current_block());
        let header = build.fresh_block("esr.lanes");
        body.entry = before.terminator();
        let counter = build.phi(header, first.ty());
        body.index = if plan.is_repeatable { build.call_intrinsic("llvm.umin", &[counter, last]) } else { counter };
        let phis: Vec<_> = starts.iter().map(|start| build.phi(header, start.ty())).collect();
        body.state = self.carried.iter().map(|each| each.node).zip(phis.iter().copied()).collect();
        plan.stages.iter().filter(|stage| !matches!(stage, Stage::Once(_))).for_each(|stage| body.stage(stage));
        let next = build.count_on(counter, lanes);
        build.branch(build.compare(Predicate::UGE, counter, last), home(position), header);
        let (latch, ends): (_, Vec<_>) =
            (build.current_block(), self.carried.iter().map(|each| body.state[&each.node]).collect());
        finish_loop(build, latch);
        for (phi, (start, next)) in
            phis.into_iter().zip(starts.into_iter().zip(ends.iter().copied())).chain([(counter, (first, next))])
        {
            build.add_incoming(phi, start, before);
            build.add_incoming(phi, next, latch);
        }

        build.insert_before(position);
        let done = build.plus(last, lanes);
        let counters = plan.counters.iter().map(|(phi, form)| (*phi, self.walks[form].after(build, done, false)));
        let carried = self.carried.iter().zip(ends).map(|(each, end)| (each.phi, self.merge(each.carry, end)));
        let resumed = counters.chain(carried).collect();
        Outcome { end: build.current_block(), done, resumed, slots: body.slots }
    }

    fn widen(&self, carry: Carry, start: Value) -> Value {
        let (build, lanes) = (self.build, self.plan.lanes);
        match carry {
            Carry::Scalar => start,
            Carry::Reduced(Combine::Sum(_)) => {
                build.insert_element(build.function.zero(start.ty().vector(lanes)), start, 0)
            }
            Carry::Delayed | Carry::Reduced(Combine::Choice(_)) => build.splat(start, lanes),
        }
    }

    fn merge(&self, carry: Carry, end: Value) -> Value {
        let (build, lanes) = (self.build, self.plan.lanes);
        let combine = match carry {
            Carry::Scalar => return end,
            Carry::Delayed => return build.extract_element(end, lanes - 1),
            Carry::Reduced(combine) => combine,
        };
        let merged = (0..lanes).map(|lane| build.extract_element(end, lane)).reduce(|a, b| match combine {
            Combine::Sum(opcode) => {
                let sum = build.binary(opcode, a, b);
                build.set_flags(sum, Flags::REASSOC | Flags::NSZ);
                sum
            }
            Combine::Choice(step) if step.opcode() == Opcode::Call => build.call_intrinsic(step.intrinsic(), &[a, b]),
            Combine::Choice(step) => build.binary(step.opcode(), a, b),
        });
        merged.expect("there are lanes")
    }
}
