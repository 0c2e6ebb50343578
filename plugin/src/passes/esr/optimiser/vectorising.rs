//! Tries a loop, or one around it, in lanes.

use super::Optimiser;
use crate::llvm::Loop;
use crate::passes::esr::decide::choose::Plan;
use crate::passes::esr::declined::Declined;
use crate::passes::esr::lanes;
use crate::passes::esr::lanes::across;
use crate::passes::esr::read::nest;
use tracing::debug;

impl Optimiser<'_> {
    /// For a loop in which nothing recurs.
    pub(super) fn only_vectorise(&mut self, inner: Loop) -> Result<(), Declined> {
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
    pub(super) fn try_lanes(&mut self, inner: Loop, is_shaped: bool, rival: Option<&Plan>) -> Result<(), Declined> {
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

    /// Tries the loops around this one, each once, with their iterations in lanes.
    pub(super) fn try_lanes_around(&mut self, inner: Loop) -> bool {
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
}
