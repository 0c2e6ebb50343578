//! Gives a nest versions for the likely values of a small leading extent, such as a number of fields or channels.
//!
//!     for (x...) for (c = 0; c < m; c++) o[x*m + c] = w[x] * a[x*m + c];
//!  => if (m == 3) for (x...) { o[3*x] = w[x] * a[3*x]; o[3*x + 1] = ...; o[3*x + 2] = ...; }
//!     else the original
//!
//! `sign.rs` finds the extent, `values.rs` says which values are likely, and `copy.rs` makes the versions. All that
//! they conclude is a guess: a copy differs from the original only in having constants for values that the branch before
//! it has compared with those constants. LLVM's own unroller and passes do the rest.
//!
//! A copy may have a second extent, as `wave(m, k, i)` has. That gets one more version, for the same value.

mod copy;
mod form;
mod sign;
mod values;

use self::sign::Candidate;
use super::{Growth, is_open, still_exists, with_inner_loops};
use crate::llvm::{Function, Loop, Remark};
use crate::passes::esr::settings::Settings;

/// The largest extent that gets a version.
const MAX_EXTENT: i64 = 8;
/// The instructions in all the versions of one nest for one extent, once unrolled.
const MAX_NEST_GROWTH: usize = 1500;

pub(super) fn make_versions(function: &Function, settings: Settings, growth: &mut Growth) -> bool {
    let before = growth.copies;
    for (copy, extent) in version_among(function, settings, growth, function.loops(), None) {
        if still_exists(function, copy) {
            version_among(function, settings, growth, with_inner_loops(function, copy), Some(extent));
        }
    }
    growth.copies != before
}

/// Returns the copies, each with its value. `first` is the value of the extent for which these loops are a copy.
fn version_among(
    function: &Function,
    settings: Settings,
    growth: &mut Growth,
    mut loops: Vec<Loop>,
    first: Option<i64>,
) -> Vec<(Loop, i64)> {
    let (mut copies, limit) = (Vec::new(), first.and(loops.first().copied()));
    loops.retain(|each| each.children(function).is_empty());
    loops.reverse();
    while let Some(inner) = loops.pop() {
        if !still_exists(function, inner) || !is_open(function, settings, inner) {
            continue;
        }
        let Some(found) = sign::find(function, inner, limit) else { continue };
        let likely = values::likely(function, &found, first);
        if likely.is_empty() || !found.nest.canonicalise(function) {
            continue;
        }
        // The canonical form may have other values.
        let Some(candidate) = sign::find(function, inner, limit).filter(|again| again.nest == found.nest) else {
            continue;
        };
        loops.retain(|each| !candidate.nest.contains(function, each.header));
        let extents = affordable(function, &candidate, likely, growth);
        function.remark(|| remark(&candidate, &extents, first));
        copies.extend(copy::make(function, &candidate, &extents));
    }
    copies
}

fn affordable(function: &Function, candidate: &Candidate, mut extents: Vec<i64>, growth: &mut Growth) -> Vec<i64> {
    let mut left = MAX_NEST_GROWTH;
    extents.retain(|&extent| {
        let size = candidate.unrolled_size(function, extent);
        let fits = size <= left && growth.allows(size);
        left -= if fits { size } else { 0 };
        fits
    });
    extents
}

fn remark(candidate: &Candidate, extents: &[i64], first: Option<i64>) -> Remark {
    let at = candidate.row.header.terminator();
    let names: Vec<_> = extents.iter().map(i64::to_string).collect();
    let message = match (&names[..], first) {
        ([], _) => {
            let message = "made no version for a small leading extent: over the budget for the growth of code";
            return Remark::missed("Budget", at, message).about_loop();
        }
        ([only], Some(first)) => format!("made a version for a second extent of {only} where the first is {first}"),
        ([only], None) => format!("made a version for a leading extent of {only}"),
        (all, _) => format!("made versions for leading extents of {}", all.join(", ")),
    };
    Remark::passed("Versioned", at, message).about_loop()
}
