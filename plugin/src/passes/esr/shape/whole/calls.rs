//! Merges equal calls that may set `errno`, which LLVM keeps apart because they write memory.
//!
//!     a = cos(x); b = sin(y); c = cos(x)   =>   a = cos(x); b = sin(y); c = a
//!
//! The second call returns what the first did, and can only store the code that the first stored. It can go if that
//! code is still there: nothing between them writes `errno`, or only calls that have the same one code to store. So
//! `errno` is as in the original at every point, and may be read anywhere.
//!
//! Where another code may have come between, the call is repeated only if its result looks like an error:
//!
//!     a = cos(x); b = exp(y); c = cos(x)   =>   a = cos(x); b = exp(y); if (!isfinite(a)) cos(x); c = a
//!
//! Nothing is merged across a call that may change the rounding mode or clear the exception flags.

use crate::analysis::edit;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::loops;
use crate::llvm::{Block, Flags, Function, Opcode, Remark, Value};
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::library::{self, Errors};
use crate::passes::esr::read::{errno, trust};

/// How many earlier equal calls each one is compared with, and the instructions that may lie between two.
const LOOKBACK: usize = 8;
const MAX_BETWEEN: usize = 1024;

/// When a merged call may still be made, for the sake of `errno`.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    Never,
    OnError,
}

/// What the instructions between two equal calls do to the first one's effects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Between {
    Nothing,
    MayChangeErrno,
    MayChangeAnything,
}

struct Merge {
    call: Value,
    /// The equal call that stays.
    kept: Value,
    errors: Errors,
    is_repeated: bool,
}

/// Says whether some calls are left that [`Repeat::OnError`] could merge. Keeps the loops and their form.
pub fn merge(function: &Function, repeat: Repeat) -> bool {
    let calls = errno_calls(function);
    if calls.len() < 2 || super::is_unusual(function) {
        return false;
    }
    let (merges, has_others) = plan(function, &calls, repeat);
    if merges.is_empty() {
        return has_others;
    }
    merges.iter().for_each(|merge| function.remark(|| remark(merge)));
    edit::replacing(function, |editor| {
        merges.iter().for_each(|merge| apply(Builder { function, editor }, merge));
    });
    has_others
}

/// Each after those that dominate it.
fn errno_calls(function: &Function) -> Vec<(Value, Errors)> {
    let all = function.reverse_postorder().into_iter().flat_map(|block| block.instructions());
    let reals = all.filter(|each| each.opcode() == Opcode::Call && each.ty().is_float());
    reals.filter_map(|call| Some((call, library::errors(function, call)?))).collect()
}

fn plan(function: &Function, calls: &[(Value, Errors)], repeat: Repeat) -> (Vec<Merge>, bool) {
    let mut equals: FxHashMap<Vec<Value>, Vec<Value>> = FxHashMap::default();
    let mut kept_for: FxHashMap<Value, Value> = FxHashMap::default();
    let (mut merges, mut has_others) = (Vec::new(), false);
    for &(call, errors) in calls {
        let leader = |value: Value| kept_for.get(&value).copied().unwrap_or(value);
        let earlier = equals.entry(call.operands().map(leader).collect()).or_default();
        let is_available = |&other: &Value| other.is_same_operation(call) && function.dominates(other, call);
        let nearest = earlier.iter().rev().take(LOOKBACK).copied().find(is_available);
        earlier.push(call);
        let Some(nearest) = nearest else { continue };
        let is_repeated = match between(function, nearest, call, errors) {
            Between::Nothing => false,
            Between::MayChangeErrno if may_repeat(function, call, errors) => true,
            Between::MayChangeErrno | Between::MayChangeAnything => continue,
        };
        if is_repeated && repeat == Repeat::Never {
            has_others = true;
            continue;
        }
        let kept = leader(nearest);
        kept_for.insert(call, kept);
        merges.push(Merge { call, kept, errors, is_repeated });
    }
    (merges, has_others)
}

/// The result shows whether the call has failed, and a branch is cheaper than the call.
fn may_repeat(function: &Function, call: Value, errors: Errors) -> bool {
    errors.is_direct
        && call.flags() & (Flags::NNAN | Flags::NINF) == Flags::NONE
        && !library::is_square_root(function, call)
        && !function.is_cold(home(call))
        && !function.loop_of(home(call)).is_some_and(|within| loops::is_finished(function, within))
}

/// The worst on any way from `first` to `second`, which it dominates.
fn between(function: &Function, first: Value, second: Value, errors: Errors) -> Between {
    let effect = |each: Value| {
        if trust::barrier(function, each).is_some() {
            return Between::MayChangeAnything;
        }
        if each == second || !each.may_write_memory() {
            return Between::Nothing;
        }
        let has_same_code = |other: Errors| {
            errors.domain != errors.range && (other.domain, other.range) == (errors.domain, errors.range)
        };
        // What this pass adds for its own ends may set `errno` on behalf of a square root.
        let may_write = trust::is_own(each) || errno::may_touch(function, each);
        if may_write && !library::errors(function, each).is_some_and(has_same_code) {
            Between::MayChangeErrno
        } else {
            Between::Nothing
        }
    };
    match instructions_between(first, second) {
        Some(all) => all.into_iter().map(effect).max().unwrap_or(Between::Nothing),
        None => Between::MayChangeAnything,
    }
}

/// None if they are over the budget.
fn instructions_between(first: Value, second: Value) -> Option<Vec<Value>> {
    let onwards = || std::iter::successors(first.next(), |each| each.next()).filter(|each| !each.is_debug_marker());
    let within_budget = |all: Vec<Value>| (all.len() <= MAX_BETWEEN).then_some(all);
    if home(first) == home(second) {
        return within_budget(onwards().take_while(|&each| each != second).take(MAX_BETWEEN + 1).collect());
    }
    let contents = |block: Block| block.instructions().into_iter().filter(|each| !each.is_debug_marker());
    let mut all: Vec<_> = onwards().chain(contents(home(second)).take_while(|&each| each != second)).collect();
    let (mut seen, mut work) = (FxHashSet::from_iter([home(first)]), home(second).predecessors());
    while let Some(block) = work.pop().filter(|_| all.len() <= MAX_BETWEEN) {
        if seen.insert(block) {
            all.extend(contents(block));
            work.extend(block.predecessors());
        }
    }
    within_budget(all)
}

fn apply(build: Builder, &Merge { call, kept, errors, is_repeated }: &Merge) {
    build.merge_into(kept, call);
    if is_repeated {
        build.insert_before(call);
        let is_tiny = if errors.underflows { build.is_tiny(kept) } else { build.truth(false) };
        let has_failed = build.freeze(build.binary(Opcode::Or, build.is_not_finite(kept), is_tiny));
        let branch = build.when(has_failed, "esr.errno", || _ = build.copy(call, &[]));
        build.mark_unlikely(branch, 0);
    }
    build.replace_uses(call, kept);
    build.erase(call);
}

fn remark(merge: &Merge) -> Remark {
    let name = merge.call.callee().map(|callee| callee.name()).unwrap_or_default();
    let tail = if merge.is_repeated { "; it is made again only to set errno after an error" } else { "" };
    Remark::passed("MergedCall", merge.call, format!("merged a call of {name} with an equal one before it{tail}"))
}
