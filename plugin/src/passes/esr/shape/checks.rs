//! Replaces the exits that only report an error by one test before the nest, or before each row.
//!
//!     for (j...) for (i = 1; i < n; i++) { if (j*n+i >= size) fail(); o[j*n+i] = ...; }
//!  => if (the least and the greatest j*n+i lie in 0..size) for (j...) for (i...) o[j*n+i] = ...; else as written
//!
//! The test bounds both sides of each comparison over all iterations, in integers of twice the width, so it passes only
//! if nothing wraps. ScalarEvolution's forms hold for as long as the loop runs, which by induction it does to its end.
//! If the test fails the original runs, and fails where it would have, after the same stores.

use tracing::debug;

use super::exits::{self, Turn};
use super::ranges::Ranges;
use super::readable;
use super::trial::Trial;
use crate::analysis::loops::is_finished;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::guard;
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::nest;

/// The nest is copied once, and each of so many checks adds a few instructions before it.
const MAX_CHECKS: usize = 128;
/// An exit is a check if it is taken less often than this: it ends the program or throws, or is marked unlikely.
const RARE: f64 = 1e-3;

/// The way out that a loop is meant to take, and its checks.
pub struct Exits {
    pub usual: Block,
    checks: Vec<Turn>,
}

impl Exits {
    pub fn of(function: &Function, each: Loop) -> Option<Self> {
        let exiting = exits::branching_out(function, each);
        let turns = exiting.iter().map(|&block| Turn::staying(function, each, block));
        let mut checks = turns.collect::<Option<Vec<_>>>().filter(|all| all.len() <= MAX_CHECKS)?;
        let chance = |turn: &Turn| {
            function.edge_frequency(home(turn.branch), turn.avoided()) / function.frequency(home(turn.branch))
        };
        let likeliest = (0..checks.len()).max_by(|&a, &b| chance(&checks[a]).total_cmp(&chance(&checks[b])))?;
        let usual = home(checks.remove(likeliest).branch);
        let is_certain = function.block_dominates(usual, each.latch(function)?);
        (is_certain && checks.iter().all(|turn| chance(turn) < RARE)).then_some(Self { usual, checks })
    }

    /// Of a loop that has checks, none of which depends on an element of an array.
    pub fn with_checks(function: &Function, inner: Loop) -> Option<Self> {
        let exiting = exits::branching_out(function, inner);
        let is_counted = |block: &Block| {
            block.terminator().condition().is_some_and(|condition| exits::seems_counted(function, inner, condition))
        };
        if exiting.len() < 2 || !exiting.iter().all(is_counted) {
            return None;
        }
        Self::of(function, inner)
    }
}

pub fn is_wanted(function: &Function, inner: Loop) -> bool {
    Exits::with_checks(function, inner).is_some_and(|exits| Some(exits.usual) == inner.latch(function))
}

/// The row of the table: one test before each row.
pub fn hoist(trial: &mut Trial) -> Option<()> {
    if trial.handover.is_some() || !is_wanted(trial.function, trial.copy) {
        return Some(());
    }
    remove(trial, trial.copy, &[]).or_else(|| trial.decline(Declined::UnknownExit))
}

/// The loops around one with checks that hold no other and may be copied, from the inside out.
pub fn nests_around(function: &Function, inner: Loop) -> Vec<Loop> {
    if !is_wanted(function, inner) {
        return Vec::new();
    }
    let is_fit = |&outer: &Loop| {
        outer.children(function).len() == 1 && guard::is_copyable(function, outer) && !is_finished(function, outer)
    };
    nest::levels(function, inner).into_iter().skip(1).take_while(is_fit).collect()
}

/// For a trial on a whole nest. Its copy becomes the loop that lies so many levels inside, now without checks.
pub fn hoist_from_nest(trial: &mut Trial, levels: usize) -> Option<()> {
    let function = trial.function;
    trial.canonicalise()?;
    let inner = (0..levels).try_fold(trial.copy, |outer, _| outer.children(function).first().copied())?;
    let suspects = readable::hoist_from_nest(trial);
    (suspects.len() <= MAX_CHECKS).then_some(())?;
    remove(trial, inner, &suspects)?;
    trial.copy = inner;
    trial.canonicalise()
}

/// The number of the last iteration of a loop in which the block runs, or a greater one.
fn last_iteration(function: &Function, each: Loop, usual: Block, block: Block) -> Option<Scev> {
    let evolution = function.evolution();
    let count = evolution.exit_count(each, usual)?;
    let is_behind = usual != block && each.contains(function, block) && function.block_dominates(usual, block);
    evolution.sub(count, evolution.constant(count.ty(), is_behind.into()))
}

/// Removes the checks of `inner`, which is the trial's copy or lies in it, and those around it that can go too. Also
/// tests that each of the `suspects`, a load and a store, miss each other.
fn remove(trial: &mut Trial, inner: Loop, suspects: &[(Value, Value)]) -> Option<()> {
    let (function, top) = (trial.function, trial.copy);
    let nest: Vec<_> = inner.ancestry(function).take_while(|each| top.contains(function, each.header)).collect();
    let exits: Vec<_> = nest.iter().map(|&each| Exits::of(function, each)).collect::<Option<_>>()?;
    let mut turns = exits[0].checks.clone();
    let needed = turns.len();
    let is_further_out = |turn: &&Turn| !inner.defines(function, turn.branch);
    for turn in exits[1..].iter().flat_map(|exits| &exits.checks).filter(is_further_out) {
        turns.extend((!turns.contains(turn)).then_some(*turn));
    }
    function.edit(|editor| {
        let build = Builder { function, editor };
        build.insert_before(trial.fork);
        let mut ranges = Ranges::new(build, top, trial.fork);
        let lasts_at = |place: Value| {
            let last = |(&each, exits): (&Loop, &Exits)| {
                Some((each, last_iteration(function, each, exits.usual, home(place))?))
            };
            nest.iter().zip(&exits).filter_map(last).collect()
        };
        for &(load, store) in suspects {
            ranges.lasts = lasts_at(store);
            trial.require(build, ranges.misses(store, load)?);
        }
        let mut passed = Vec::new();
        for (index, &turn) in turns.iter().enumerate() {
            ranges.lasts = lasts_at(turn.branch);
            match always(&mut ranges, turn) {
                Some(condition) => passed.push((turn, condition)),
                None if index < needed => {
                    debug!(check = ?turn.branch.operand(0), "has no bounds");
                    return None;
                }
                None => {}
            }
        }
        for (turn, condition) in passed {
            trial.require(build, condition);
            build.set_operand(turn.branch, 0, build.truth(turn.outcome));
        }
        Some(())
    })?;
    trial.gate();
    trial.unblocks_vectoriser = true;
    trial.steps.push(if inner == top { "made its checks before each row" } else { "made its checks before the nest" });
    trial.fold()
}

/// A test that the branch takes this turn in every iteration.
fn always(ranges: &mut Ranges, turn: Turn) -> Option<Value> {
    let part = |(condition, outcome): (Value, bool)| match condition.opcode() {
        Opcode::ICmp => {
            let predicate = if outcome { condition.predicate() } else { condition.predicate().inverse() };
            ranges.always(condition.operand(0), predicate, condition.operand(1))
        }
        _ => ranges.always(condition, Predicate::EQ, ranges.build.truth(outcome)),
    };
    let parts: Vec<_> = turn.parts()?.into_iter().map(part).collect::<Option<_>>()?;
    Some(ranges.build.all(parts))
}
