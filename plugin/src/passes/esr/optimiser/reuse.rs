//! Takes a loop that has been read through the phases that keep its values: forms, decision and emission.

use super::{ANY_LEVEL, Optimiser};
use crate::llvm::{Flags, Loop, Value};
use crate::passes::esr::decide::choose::{self, Plan};
use crate::passes::esr::decide::footprint::Footprint;
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::rewrite;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::report;
use crate::passes::esr::shape::trial::{self};
use tracing::debug;

impl Optimiser<'_> {
    /// Keeps values across the loops up to the level `outermost`.
    fn reuse(&mut self, inner: Loop, outermost: usize) -> Result<(), Declined> {
        let analysis = Analysis::of(self.function, inner)?;
        let (plan, footprint) = self.decide(&analysis, outermost)?;
        self.emit(analysis, &plan, &footprint, outermost != ANY_LEVEL);
        Ok(())
    }

    pub(super) fn decide(&self, analysis: &Analysis, outermost: usize) -> Result<(Plan, Footprint), Declined> {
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

    pub(super) fn emit(&mut self, analysis: Analysis, plan: &Plan, footprint: &Footprint, is_fallback: bool) {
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
