//! Enhanced scalar replacement: computes a value once, and keeps it for the later iterations that need it.
//!
//!     for i { o[i] = f(a[i]) - f(a[i-1]) }
//!  => t = f(a[0]); for i { u = f(a[i]); o[i] = u - t; t = u }
//!
//! After Cooper, Eckhardt and Kennedy, "Redundancy Elimination Revisited", extended to rows and planes, and to loops
//! that will be vectorised. For each innermost loop:
//!
//! - **Prepare** (`prepare`): unroll windows, hoist descriptors, split off borders and merge channels, on a trial copy.
//! - **Read**: the `nest`, its `streams`, what may `overlap` or touch `errno`, and the body as a `graph`.
//! - **Decide** (`choose`): among the `regroup`ed forms and the `legal` supplies, the `schedule` of least `cost`.
//! - **Rewrite** (`rewrite`): behind a `guard`, with the original loop for whatever the guard refuses.
//!
//! It is sound because it computes only values that the original computes, from memory that has not changed in
//! between. It leaves out loops that exit early or whose length is unknown on entry, and never computes eagerly what
//! the source computes under a condition.

mod bounds;
mod buffers;
mod check;
mod choose;
mod cost;
mod count;
mod declined;
mod emit;
mod errno;
mod flatten;
mod graph;
mod guard;
mod guess;
mod legal;
mod links;
mod mirror;
mod nest;
mod number;
mod overlap;
mod polynomial;
mod prepare;
mod regroup;
mod report;
mod rewrite;
mod rings;
mod schedule;
mod storage;
mod streams;
mod surgery;
mod survey;
mod trust;

use choose::Plan;
use declined::Declined;
use errno::Errno;
use nest::Nest;
use number::Body;
use overlap::Overlap;
use rewrite::Footprint;
use rustc_hash::FxHashSet;
use storage::Budget;
use streams::Streams;

use crate::analysis::pass::{Kind, Options, Parameter, Pass};
use crate::llvm::{Block, Flags, Function, Loop, Position, Value};

pub const PASS: Pass = Pass {
    name: "semel-esr",
    help: "reuse loads and expressions across loop iterations",
    parameters: &[
        Parameter { name: "force", kind: Kind::Flag, help: "ignore profit, never legality" },
        Parameter { name: "no-reassoc", kind: Kind::Flag, help: "keep every sum and product as written" },
        Parameter { name: "no-rows", kind: Kind::Flag, help: "use no row or plane buffers" },
        Parameter {
            name: "registers",
            kind: Kind::Number { max: 1024 },
            help: "registers of each class for carried values",
        },
        Parameter {
            name: "stack",
            kind: Kind::Number { max: 1 << 30 },
            help: "bytes of stack for a function's buffers (default 65536)",
        },
        Parameter {
            name: "check",
            kind: Kind::Flag,
            help: "have the program compare each kept value with a fresh one, and abort if they differ",
        },
        Parameter {
            name: "tag-errno",
            kind: Kind::Flag,
            help: "only tell alias analysis that errno is no member of a struct",
        },
        Parameter {
            name: "chaos",
            kind: Kind::Number { max: u64::MAX },
            help: "for testing: choose among legal plans by this seed",
        },
    ],
    position: Position::BeforeVectoriser,
    on_by_default: true,
    run,
};

const DEFAULT_STACK: u64 = 64 * 1024;
/// Each change has the function analysed anew, so its size times the loops changed is bounded by this.
const WORK_BUDGET: usize = 1_000_000;
/// The most loops changed in a function of any size, which keeps the work in proportion to that size.
const MAX_CHANGES: usize = 96;
/// ScalarEvolution recurses through the exit tests of all the loops before the one that it is asked about.
const MAX_LOOPS: usize = 1000;
/// The largest exit test that is copied to put a loop into shape.
const MAX_ROTATED: u32 = 32;

pub(crate) struct Settings {
    force: bool,
    is_checked: bool,
    chaos: Option<u64>,
    reassociates: bool,
    registers: Option<u64>,
}

/// All that is known of a loop before any decision. It lasts until the next edit.
pub(crate) struct Analysis<'f> {
    nest: Nest<'f>,
    streams: Streams<'f>,
    errno: Errno,
    overlap: Overlap,
    body: Body,
    /// The outermost level across which values may be kept.
    reach: usize,
}

impl<'f> Analysis<'f> {
    /// Requires the loop in canonical form. Changes nothing.
    fn of(function: &'f Function, inner: Loop) -> Result<Self, Declined> {
        let nest = Nest::read(function, inner)?;
        let mut streams = Streams::partition(&nest)?;
        let mut errno = Errno::of(&nest, &streams);
        let (overlap, body) = loop {
            let overlap = Overlap::find(&nest, &streams, errno)?;
            match number::number(&nest, &mut streams, &overlap, errno) {
                Some(body) => break (overlap, body),
                None => (streams, errno) = (Streams::partition(&nest)?, Errno::Observed),
            }
        };
        let is_irregular = |&each: &_| streams.place(each).is_none_or(|(row, _)| overlap.disturbed.contains(&row));
        if inner.is_parallel(function) && nest.body.iter().filter(|each| each.is_simple_access()).any(is_irregular) {
            return Err(Declined::PromisedParallel);
        }
        let has_planes =
            || nest.trips_of(nest.loops[1]).is_some_and(|height| nest.outermost_known(&[height, nest.trips]) == 2);
        let reach =
            match overlap.reach.min(nest.loops.iter().take_while(|each| !each.header.is_landing_pad()).count() - 1) {
                _ if !streams.seems_rectangular(&nest) => 0,
                2 if !has_planes() => 1,
                reach => reach,
            };
        Ok(Self { nest, streams, errno, overlap, body, reach })
    }
}

struct Optimiser<'f> {
    function: &'f Function,
    settings: Settings,
    budget: Budget,
    changes_left: usize,
    has_changed: bool,
    /// The last loop whose windows had their turn, and the blocks of those whose windows were unrolled.
    tried_window: Option<Loop>,
    replaced: FxHashSet<Block>,
}

fn run(function: &Function, options: &Options) {
    if options.flag("tag-errno") {
        return errno::tag_calls(function);
    }
    let innermost: Vec<_> = function.loops().into_iter().filter(|each| each.children(function).is_empty()).collect();
    if innermost.is_empty() {
        return;
    }
    if innermost.len() > MAX_LOOPS {
        return function
            .remark(|| Declined::Budget("the loops in one function").remark(innermost[0].header.terminator()));
    }
    let chaos = options.number("chaos");
    let (force, registers) = (options.flag("force") || chaos.is_some(), options.number("registers"));
    let settings = Settings {
        force,
        is_checked: options.flag("check"),
        chaos,
        reassociates: !options.flag("no-reassoc"),
        registers,
    };
    let has_no_buffers = options.flag("no-rows") || !storage::has_room_for_buffers(function);
    let stack = if has_no_buffers { 0 } else { options.number("stack").unwrap_or(DEFAULT_STACK) };
    let changes_left = (WORK_BUDGET / function.size()).clamp(4, MAX_CHANGES);
    let mut optimiser = Optimiser {
        function,
        settings,
        budget: Budget::new(stack),
        changes_left,
        has_changed: false,
        tried_window: None,
        replaced: FxHashSet::default(),
    };

    let is_unusual = function.calls_returns_twice() || function.is_coroutine() || function.has_attribute("strictfp");
    for inner in innermost {
        if optimiser.replaced.contains(&inner.header)
            || function.loop_of(inner.header) != Some(inner)
            || inner.hint(function, surgery::DONE).is_some()
        {
            continue;
        }
        let outcome = if is_unusual { Err((inner, Declined::UnusualFunction)) } else { optimiser.optimise(inner) };
        if let Err((place, declined)) = outcome {
            function.remark(|| declined.remark(place.header.terminator()));
        }
    }
    if optimiser.has_changed {
        function.remove_dead_code();
        surgery::leave_unrolling_to_llvm(function);
    }
}

impl Optimiser<'_> {
    fn optimise(&mut self, inner: Loop) -> Result<(), (Loop, Declined)> {
        let function = self.function;
        if !self.settings.force && function.is_cold(inner.header) {
            return Err((inner, Declined::SmallCode));
        }
        if !self.settings.force && inner.hint(function, "llvm.loop.isvectorized").is_some() {
            return Err((inner, Declined::AlreadyVectorised));
        }
        if self.changes_left == 0 {
            return Err((inner, Declined::Budget("the loops changed in one function")));
        }
        if let Some(outer) = survey::around_window(function, inner).filter(|&outer| self.tried_window != Some(outer)) {
            self.tried_window = Some(outer);
            let blocks = outer.blocks(function);
            if self.put_in_shape(outer).is_ok_and(|outer| self.try_prepared(outer)) {
                self.replaced.extend(blocks);
                return Ok(());
            }
        }
        let survey = survey::survey(function, inner).map_err(|declined| (inner, declined))?;
        let inner = self.put_in_shape(inner).map_err(|declined| (inner, declined))?;
        if survey.needs_preparing && self.try_prepared(inner) {
            return Ok(());
        }
        self.reuse(inner, usize::MAX).map_err(|declined| (inner, declined))
    }

    /// Gives the nest its canonical form, and the loop its exit test at the latch if it can.
    fn put_in_shape(&mut self, mut inner: Loop) -> Result<Loop, Declined> {
        let function = self.function;
        self.changes_left = self.changes_left.saturating_sub(1);
        let canonicalise =
            |inner: Loop| nest::levels(function, inner).into_iter().rev().any(|each| each.canonicalise(function));
        canonicalise(inner).then_some(()).ok_or(Declined::Irregular)?;
        if nest::sole_exit(function, inner).is_none() && inner.exiting_blocks(function) == [inner.header] {
            inner = inner.rotate(function, MAX_ROTATED).unwrap_or(inner);
        }
        Ok(inner)
    }

    /// Works on a prepared copy of the loop, and keeps it if that gains.
    fn try_prepared(&mut self, original: Loop) -> bool {
        let function = self.function;
        let Some(mut trial) = prepare::Trial::begin(function, original) else { return false };
        self.has_changed = true;
        let is_kept = trial.prepare(self.settings.force).is_some_and(|prepared| {
            if self.settings.is_checked {
                trial.check_hoisted_loads();
            }
            let Ok(mut analysis) = Analysis::of(function, prepared) else { return false };
            if analysis.overlap.separate_outputs(&analysis.nest, &analysis.streams).is_none() {
                return false;
            }
            if let Ok((plan, footprint)) = self.decide_and_advise(&analysis, usize::MAX) {
                self.apply(analysis, &plan, &footprint, false);
                return true;
            }
            let plan = choose::only_vectorised(&analysis, &self.settings).filter(|_| trial.unblocks_vectoriser());
            plan.inspect(|plan| _ = rewrite::apply(analysis, plan, &Footprint::NONE, &self.settings, &mut self.budget))
                .is_some()
        });
        trial.end(is_kept);
        is_kept
    }

    fn decide(&self, analysis: &Analysis, outermost: usize) -> Result<(Plan, Footprint), Declined> {
        let room = |reach: usize| self.budget.room(self.function, &analysis.nest.loops[..=reach]);
        let mut buffers = (0..=analysis.reach.min(outermost)).rev().find(|&reach| room(reach).is_some());
        loop {
            let plan = choose::plan(analysis, &self.settings, buffers, Flags::NONE)?;
            let reach = plan.schedule.reach();
            match Footprint::of(analysis, &plan, room(reach).unwrap_or_default()) {
                Ok(footprint) => return Ok((plan, footprint)),
                Err(_) if buffers.is_some() => buffers = reach.checked_sub(1),
                Err(declined) => return Err(declined),
            }
        }
    }

    /// Keeps values across the loops up to the level `outermost`.
    fn reuse(&mut self, inner: Loop, outermost: usize) -> Result<(), Declined> {
        let analysis = Analysis::of(self.function, inner)?;
        let (plan, footprint) = self.decide_and_advise(&analysis, outermost)?;
        self.apply(analysis, &plan, &footprint, outermost != usize::MAX);
        Ok(())
    }

    fn decide_and_advise(&self, analysis: &Analysis, outermost: usize) -> Result<(Plan, Footprint), Declined> {
        let (function, inner) = (self.function, analysis.nest.inner());
        let decision = self.decide(analysis, outermost);
        let is_fallback = outermost != usize::MAX;
        let is_strict =
            |each: &Value| each.ty().scalar().is_float() && !each.may_read_memory() && !each.flags().allow_regrouping();
        if function.wants_remarks()
            && self.settings.reassociates
            && !is_fallback
            && analysis.nest.body.iter().any(is_strict)
        {
            let now = decision.as_ref().map(|(plan, _)| plan.after.total).ok();
            let buffers = self.budget.room(function, &[inner]).map(|_| 0);
            let relaxed = choose::plan(analysis, &self.settings, buffers, Flags::REASSOC | Flags::NSZ);
            if relaxed.is_ok_and(|relaxed| now.is_none_or(|now| relaxed.after.total * 1.1 < now)) {
                function.remark(|| Declined::NeedsFastMath.remark(inner.header.terminator()));
            }
        }
        decision
    }

    fn apply(&mut self, analysis: Analysis, plan: &Plan, footprint: &Footprint, is_fallback: bool) {
        let function = self.function;
        function.remark(|| report::reused(&analysis, plan, is_fallback));
        self.has_changed = true;
        if let Some(header) = rewrite::apply(analysis, plan, footprint, &self.settings, &mut self.budget) {
            let fallback = Loop { header };
            if self.put_in_shape(fallback).and_then(|fallback| self.reuse(fallback, plan.schedule.reach() - 1)).is_err()
            {
                prepare::mark_done(function, fallback);
            }
        }
    }
}
