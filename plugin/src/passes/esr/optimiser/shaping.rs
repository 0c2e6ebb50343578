//! Tries a loop in another shape, and keeps that if it then gains.

use super::{ANY_LEVEL, Optimiser};
use crate::llvm::Loop;
use crate::passes::esr::decide::choose::{self};
use crate::passes::esr::decide::footprint::Footprint;
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::rewrite;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::nest;
use crate::passes::esr::shape::trial::Trial;
use crate::passes::esr::shape::{self, Prospect, checks, survey};
use tracing::debug;

impl Optimiser<'_> {
    /// For a loop that has something in the way which a step may remove.
    pub(super) fn shape_first(&mut self, found: Loop) -> Result<(), (Loop, Declined)> {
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

    /// If the loop walks a window, tries the loop that slides it instead.
    pub(super) fn try_window_around(&mut self, inner: Loop) -> bool {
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

    /// Shapes a copy of the loop, and keeps it if that gains. An error says what was in the copy's way, if that is known.
    pub(super) fn try_shaped(&mut self, original: Loop, inlines: bool) -> Result<(), Option<Declined>> {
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
}
