//! Equal forms of a loop's graph, in which more may recur.

mod flatten;
mod mirror;
mod regroup;

use regroup::Strategy;

use super::read::analysis::Analysis;
use super::read::errno::Errno;
use super::read::number::Expressions;
use super::read::trust;
use super::settings::Settings;
use crate::algo::offset::Levels;
use crate::llvm::Flags;

/// Each with its name, the loop as written first. Parts may recur up to the level `outermost`; `granted` are flags to
/// take for granted.
pub fn all(
    analysis: &Analysis,
    settings: &Settings,
    outermost: usize,
    granted: Flags,
) -> Vec<(&'static str, Expressions)> {
    let (function, written) = (analysis.nest.function, &analysis.body.expressions);
    let mut forms = vec![("as written", written.clone())];
    if !trust::may_round_one_way(function) {
        forms.extend(mirror::mirrored(function, written).map(|form| ("mirrored", form)));
    }
    if settings.reassociates {
        let (plainest, may_cancel) = (forms.len() - 1, analysis.errno == Errno::Untouched);
        let cliques = (0..=outermost).map(|level| ("cliques", Strategy::Cliques(Levels::up_to(level))));
        for (name, strategy) in [("columns", Strategy::Columns)].into_iter().chain(cliques) {
            let regrouped = regroup::regroup(function, &forms[plainest].1, strategy, granted, may_cancel);
            forms.extend(regrouped.map(|form| (name, form)));
        }
    }
    forms
}
