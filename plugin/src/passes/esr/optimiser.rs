//! Takes each innermost loop of a function through the phases.

use rustc_hash::FxHashSet;
use tracing::{debug, debug_span};

use super::decide::budget::Budget;
use super::decide::choose::{self, Plan};
use super::decide::footprint::Footprint;
use super::declined::Declined;
use super::emit::rewrite;
use super::emit::surgery;
use super::lanes::across;
use super::read::analysis::Analysis;
use super::read::nest;
use super::settings::Settings;
use super::shape::trial::{self, Trial};
use super::shape::{self, Prospect, checks, survey};
use super::{lanes, report};
use crate::analysis::loops;
use crate::llvm::{Block, Flags, Function, Loop, Value};

/// Each change has the function analysed anew, so its size times the loops changed is bounded by this.
const WORK_BUDGET: usize = 1_000_000;
/// The most loops changed in a function of any size, which keeps the work in proportion to that size.
const MAX_CHANGES: usize = 96;
/// The largest exit test that is copied to put a loop into shape.
const MAX_ROTATED: u32 = 32;
/// As a level: values may be kept across any loop of the nest.
const ANY_LEVEL: usize = usize::MAX;

struct Optimiser<'f> {
    function: &'f Function,
    settings: Settings,
    budget: Budget,
    changes_left: usize,
    /// How many more loops in which nothing recurs may be given a canonical form, to see whether they vectorise.
    surveys_left: usize,
    has_changed: bool,
    /// The last loop whose windows had their turn, and the blocks of those whose windows were unrolled.
    tried_window: Option<Loop>,
    replaced: FxHashSet<Block>,
    tried_around: FxHashSet<Loop>,
}

pub fn run(function: &Function, settings: Settings) {
    let innermost: Vec<_> = function.loops().into_iter().filter(|each| each.children(function).is_empty()).collect();
    let Some(first) = innermost.first() else { return };
    if innermost.len() > loops::MAX_LOOPS {
        return function.remark(|| Declined::Budget("the loops in one function").remark(first.header.terminator()));
    }
    let mut optimiser = Optimiser {
        function,
        settings,
        budget: Budget::new(function, settings.stack),
        changes_left: (WORK_BUDGET / function.size()).clamp(4, MAX_CHANGES),
        surveys_left: (WORK_BUDGET / function.size()).clamp(4, MAX_CHANGES),
        has_changed: false,
        tried_window: None,
        replaced: FxHashSet::default(),
        tried_around: FxHashSet::default(),
    };
    let is_unusual = function.calls_returns_twice() || function.is_coroutine() || function.has_attribute("strictfp");
    for inner in innermost {
        let is_gone = optimiser.replaced.contains(&inner.header) || function.loop_of(inner.header) != Some(inner);
        if is_gone || loops::is_finished(function, inner) {
            continue;
        }
        let _span = debug_span!("loop", line = inner.header.terminator().line()).entered();
        let outcome = if is_unusual { Err((inner, Declined::UnusualFunction)) } else { optimiser.optimise(inner) };
        if let Err((place, declined)) = outcome {
            debug!(%declined, "refused");
            function.remark(|| declined.remark(place.header.terminator()));
        }
    }
    if optimiser.has_changed {
        function.remove_dead_code();
        surgery::leave_unrolling_to_llvm(function);
    }
}

impl Optimiser<'_> {
    /// An error names the loop as it now stands.
    fn optimise(&mut self, found: Loop) -> Result<(), (Loop, Declined)> {
        self.admit(found).map_err(|declined| (found, declined))?;
        if self.try_window_around(found) || self.try_lanes_around(found) {
            return Ok(());
        }
        let prospect = shape::prospect(self.function, found);
        if prospect == Ok(Prospect::Shaping) {
            return self.shape_first(found);
        }
        match (self.take_as_written(found), prospect) {
            (Err((inner, declined)), Ok(Prospect::Inlining)) => {
                let inner = self.canonicalise(inner).map_err(|declined| (inner, declined))?;
                self.try_shaped(inner, true).map_err(|_| (inner, declined))
            }
            (Err((inner, Declined::MayLeave | Declined::Barrier(_))), Err(declined)) => Err((inner, declined)),
            (outcome, _) => outcome,
        }
    }

    /// For a loop that has something in the way which a step may remove.
    fn shape_first(&mut self, found: Loop) -> Result<(), (Loop, Declined)> {
        let inner = self.canonicalise(found).map_err(|declined| (found, declined))?;
        if self.try_checked_nest(inner) {
            return Ok(());
        }
        nest::canonicalise(self.function, inner);
        let Err(obstacle) = self.try_shaped(inner, false) else { return Ok(()) };
        let is_readable = nest::canonicalise(self.function, inner) && nest::Nest::read(self.function, inner).is_ok();
        match obstacle {
            Some(declined) if !is_readable => Err((inner, declined)),
            _ => self.improve(inner).map_err(|declined| (inner, declined)),
        }
    }

    /// Makes the checks of a loop before as much of its nest as can be, and keeps that copy if the loop then gains.
    fn try_checked_nest(&mut self, inner: Loop) -> bool {
        let function = self.function;
        for (level, outer) in checks::nests_around(function, inner).into_iter().enumerate().rev() {
            let Some(mut trial) = Trial::begin(function, outer, self.settings) else { continue };
            (self.has_changed, trial.subject) = (true, inner);
            if checks::hoist_from_nest(&mut trial, level + 1).is_some() {
                let is_kept = self.improve_unchecked(&trial);
                trial.end(is_kept);
                return is_kept;
            }
            debug!(level = level + 1, "the checks cannot be made so far out");
            trial.end(false);
            nest::canonicalise(function, inner);
        }
        false
    }

    /// The copy has lost its checks, and may need a trial of its own for the other steps.
    fn improve_unchecked(&mut self, trial: &Trial) -> bool {
        let (function, copy) = (self.function, trial.copy);
        let needs_more = shape::prospect(function, copy) == Ok(Prospect::Shaping)
            || survey::survey(function, copy).is_ok_and(|survey| survey.needs_preparing);
        needs_more && self.try_shaped(copy, false).is_ok()
            || nest::canonicalise(function, copy) && self.improve_shaped(trial).is_ok()
    }

    fn take_as_written(&mut self, found: Loop) -> Result<(), (Loop, Declined)> {
        let survey = match survey::survey(self.function, found) {
            Ok(survey) => survey,
            Err(Declined::NothingRecurs) => return self.only_vectorise(found).map_err(|declined| (found, declined)),
            Err(declined) => return Err((found, declined)),
        };
        let inner = self.canonicalise(found).map_err(|declined| (found, declined))?;
        if survey.needs_preparing && self.try_shaped(inner, false).is_ok() {
            return Ok(());
        }
        self.improve(inner).map_err(|declined| (inner, declined))
    }

    /// The phases after shaping.
    fn improve(&mut self, inner: Loop) -> Result<(), Declined> {
        let analysis = Analysis::of(self.function, inner)?;
        let decision = self.decide(&analysis, ANY_LEVEL);
        let in_lanes = self.try_lanes(inner, false, decision.as_ref().ok().map(|(plan, _)| plan));
        match (in_lanes, decision) {
            (Ok(()), _) => {}
            (_, Ok((plan, footprint))) => self.emit(analysis, &plan, &footprint, false),
            (Err(scalar @ Declined::Scalar(_)), Err(Declined::NothingRecurs)) => return Err(scalar),
            (_, Err(declined)) => return Err(declined),
        }
        Ok(())
    }

    /// For a loop in which nothing recurs.
    fn only_vectorise(&mut self, inner: Loop) -> Result<(), Declined> {
        if self.surveys_left == 0 || !self.wants_lanes(inner, false) {
            return Err(Declined::NothingRecurs);
        }
        self.surveys_left -= 1;
        if !nest::canonicalise(self.function, inner) {
            return Err(Declined::Irregular);
        }
        self.try_lanes(inner, false, None).inspect(|()| self.changes_left -= 1)
    }

    fn wants_lanes(&self, inner: Loop, is_shaped: bool) -> bool {
        let is_hindered = || is_shaped || self.settings.chaos.is_some() || lanes::may_be_hindered(self.function, inner);
        self.settings.vectorises && lanes::is_allowed(self.function, inner) && is_hindered()
    }

    /// Vectorises a canonical loop, if that gains, and gains more than the `rival` plan of reuse.
    fn try_lanes(&mut self, inner: Loop, is_shaped: bool, rival: Option<&Plan>) -> Result<(), Declined> {
        let function = self.function;
        let prefers_reuse = self.settings.chaos.map_or(self.settings.force, |seed| seed % 3 != 0);
        if rival.is_some() && prefers_reuse || !self.wants_lanes(inner, is_shaped) {
            return Err(Declined::NothingRecurs);
        }
        let nest = nest::Nest::read(function, inner)?;
        let plan = lanes::Plan::of(&nest, &self.settings, is_shaped)
            .inspect_err(|declined| debug!(%declined, "refused lanes"))?;
        let is_better = |rival: &Plan| {
            rival.after.is_vectorised && !plan.needs_selects() || rival.before.total / rival.after.total >= plan.gain()
        };
        if !self.settings.force && rival.is_some_and(is_better) {
            return Err(Declined::NothingRecurs);
        }
        function.remark(|| plan.remark(&nest));
        self.has_changed = true;
        lanes::apply(&nest, &plan);
        Ok(())
    }

    /// Keeps values across the loops up to the level `outermost`.
    fn reuse(&mut self, inner: Loop, outermost: usize) -> Result<(), Declined> {
        let analysis = Analysis::of(self.function, inner)?;
        let (plan, footprint) = self.decide(&analysis, outermost)?;
        self.emit(analysis, &plan, &footprint, outermost != ANY_LEVEL);
        Ok(())
    }

    fn admit(&self, inner: Loop) -> Result<(), Declined> {
        if !self.settings.force && self.function.is_cold(inner.header) {
            return Err(Declined::SmallCode);
        }
        if !self.settings.force && inner.hint(self.function, "llvm.loop.isvectorized").is_some() {
            return Err(Declined::AlreadyVectorised);
        }
        if self.changes_left == 0 {
            return Err(Declined::Budget("the loops changed in one function"));
        }
        Ok(())
    }

    /// Gives the nest its canonical form, and the loop its exit test at the latch if it can.
    fn canonicalise(&mut self, inner: Loop) -> Result<Loop, Declined> {
        let function = self.function;
        self.changes_left = self.changes_left.saturating_sub(1);
        if !nest::canonicalise(function, inner) {
            return Err(Declined::Irregular);
        }
        let leaves_at_header = || {
            inner.exiting_blocks(function) == [inner.header]
                || checks::Exits::with_checks(function, inner).is_some_and(|exits| exits.usual == inner.header)
        };
        let tests_first = inner.latch(function) != Some(inner.header) && leaves_at_header();
        Ok(if tests_first { inner.rotate(function, MAX_ROTATED).unwrap_or(inner) } else { inner })
    }

    /// If the loop walks a window, tries the loop that slides it instead.
    fn try_window_around(&mut self, inner: Loop) -> bool {
        let untried = survey::around_window(self.function, inner).filter(|&outer| self.tried_window != Some(outer));
        let Some(outer) = untried else { return false };
        self.tried_window = Some(outer);
        let blocks = outer.blocks(self.function);
        let is_kept = self.canonicalise(outer).is_ok_and(|outer| self.try_shaped(outer, false).is_ok());
        if is_kept {
            self.replaced.extend(blocks);
        }
        is_kept
    }

    /// Tries the loops around this one, each once, with their iterations in lanes.
    fn try_lanes_around(&mut self, inner: Loop) -> bool {
        let function = self.function;
        if !self.settings.vectorises_windows || !lanes::is_allowed(function, inner) {
            return false;
        }
        for outer in across::candidates(function, inner) {
            if self.surveys_left == 0 || !self.tried_around.insert(outer) || !lanes::is_allowed(function, outer) {
                continue;
            }
            self.surveys_left -= 1;
            if !nest::canonicalise(function, outer) {
                return false;
            }
            match nest::Nest::read(function, outer)
                .and_then(|nest| Ok((across::Plan::of(&nest, &self.settings)?, nest)))
            {
                Ok((plan, nest)) => {
                    function.remark(|| plan.remark(&nest));
                    across::apply(&nest, &plan);
                    (self.has_changed, self.changes_left) = (true, self.changes_left.saturating_sub(1));
                    return true;
                }
                Err(declined) => debug!(%declined, "refused lanes around it"),
            }
        }
        false
    }

    /// Shapes a copy of the loop, and keeps it if that gains. An error says what was in the copy's way, if that is known.
    fn try_shaped(&mut self, original: Loop, inlines: bool) -> Result<(), Option<Declined>> {
        let mut trial = Trial::begin(self.function, original, self.settings).ok_or(None)?;
        (self.has_changed, trial.inlines) = (true, inlines);
        let outcome = if shape::run_steps(&mut trial) { self.improve_shaped(&trial).map_err(Some) } else { Err(None) };
        let outcome = outcome.map_err(|declined| trial.obstacle.take().or(declined));
        debug!(?outcome, "tried the shaped copy");
        trial.end(outcome.is_ok());
        outcome
    }

    fn improve_shaped(&mut self, trial: &Trial) -> Result<(), Declined> {
        if self.settings.is_checked {
            trial.check_hoisted_loads();
        }
        let mut analysis = Analysis::of(self.function, trial.copy)?;
        analysis
            .overlap
            .separate_outputs(&analysis.nest, &analysis.streams)
            .ok_or(Declined::Budget("run-time tests of overlap"))?;
        let decision = self.decide(&analysis, ANY_LEVEL);
        let rival = decision.as_ref().ok().map(|(plan, _)| plan);
        let Err(in_lanes) = self.try_lanes(trial.copy, trial.unblocks_vectoriser, rival) else { return Ok(()) };
        match decision {
            Ok((plan, footprint)) => self.emit(analysis, &plan, &footprint, false),
            Err(declined) => {
                let plan = choose::only_vectorised(&analysis, &self.settings).filter(|_| trial.unblocks_vectoriser);
                let declined = if declined == Declined::NothingRecurs { in_lanes } else { declined };
                rewrite::apply(analysis, &plan.ok_or(declined)?, &Footprint::NONE, &self.settings, &mut self.budget);
            }
        }
        Ok(())
    }

    fn decide(&self, analysis: &Analysis, outermost: usize) -> Result<(Plan, Footprint), Declined> {
        let decision = self.plan_within_stack(analysis, outermost);
        if outermost == ANY_LEVEL && self.function.wants_remarks() {
            self.advise_on_flags(analysis, decision.as_ref().ok().map(|(plan, _)| plan));
        }
        decision
    }

    fn plan_within_stack(&self, analysis: &Analysis, outermost: usize) -> Result<(Plan, Footprint), Declined> {
        let room = |reach: usize| self.budget.room(self.function, &analysis.nest.loops[..=reach]);
        let mut buffers = (0..=analysis.reach.min(outermost)).rev().find(|&reach| room(reach).is_some());
        debug!(memory = analysis.reach, ?buffers, errno = ?analysis.errno, tests = analysis.overlap.tests.len(), "reach");
        loop {
            let plan = choose::plan(analysis, &self.settings, buffers, Flags::NONE)?;
            let reach = plan.schedule.reach();
            match Footprint::of(analysis, &plan, room(reach).unwrap_or_default()) {
                Ok(footprint) => return Ok((plan, footprint)),
                Err(_) if buffers.is_some() => buffers = reach.checked_sub(1),
                Err(declined) => return Err(declined),
            }
            debug!(reach, "the buffers do not fit");
        }
    }

    /// Says so if leave to regroup would gain more than the plan does.
    fn advise_on_flags(&self, analysis: &Analysis, plan: Option<&Plan>) {
        let (function, inner) = (self.function, analysis.nest.inner());
        let is_strict =
            |each: &Value| each.ty().scalar().is_float() && !each.may_read_memory() && !each.flags().allow_regrouping();
        if !self.settings.reassociates || !analysis.nest.body.iter().any(is_strict) {
            return;
        }
        let buffers = self.budget.room(function, &[inner]).map(|_| 0);
        let relaxed = choose::plan(analysis, &self.settings, buffers, Flags::REASSOC | Flags::NSZ);
        if relaxed.is_ok_and(|relaxed| plan.is_none_or(|now| relaxed.after.total * 1.1 < now.after.total)) {
            function.remark(|| Declined::NeedsFastMath.remark(inner.header.terminator()));
        }
    }

    fn emit(&mut self, analysis: Analysis, plan: &Plan, footprint: &Footprint, is_fallback: bool) {
        let function = self.function;
        function.remark(|| report::reused(&analysis, plan, is_fallback));
        self.has_changed = true;
        let Some(header) = rewrite::apply(analysis, plan, footprint, &self.settings, &mut self.budget) else { return };
        let (fallback, nearer) = (Loop { header }, plan.schedule.reach() - 1);
        if self.canonicalise(fallback).and_then(|fallback| self.reuse(fallback, nearer)).is_err() {
            trial::mark_done(function, fallback);
        }
    }
}
