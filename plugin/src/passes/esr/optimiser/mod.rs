//! Takes each innermost loop of a function through the phases.

mod reuse;
mod shaping;
mod vectorising;

use rustc_hash::FxHashSet;
use tracing::{debug, debug_span};

use super::decide::budget::Budget;
use super::declined::Declined;
use super::emit::surgery;
use super::read::analysis::Analysis;
use super::read::nest;
use super::settings::Settings;
use super::shape::{self, Prospect, checks, survey};
use crate::analysis::loops;
use crate::llvm::{Block, Function, Loop};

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
    let is_unusual = shape::whole::is_unusual(function);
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
}
