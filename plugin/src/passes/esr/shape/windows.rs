//! Unrolls the short loops of constant length that walk a window, so that its taps are offsets in one loop.
//!
//!     for (i...) for (d = -1; d <= 1; d++) o[i] += a[i+d];   =>   for (i...) o[i] += a[i-1], o[i] += a[i], ...

use super::trial::Trial;
use crate::llvm::Loop;

pub fn unroll(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    if trial.copy.children(function).is_empty() {
        return Some(());
    }
    let first_inside = |outer: &Loop| outer.children(function).first().copied();
    while let Some(window) = std::iter::successors(first_inside(&trial.copy), first_inside).last() {
        if !window.unroll_fully(function) {
            return None;
        }
        trial.canonicalise()?;
    }
    trial.unblocks_vectoriser = true;
    trial.steps.push("unrolled its window");
    trial.fold()
}
