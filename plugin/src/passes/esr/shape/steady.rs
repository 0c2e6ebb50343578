//! Runs, as a counted loop, the iterations in which every test that could lead out has its steady outcome. The original
//! takes over from the state that they leave.
//!
//!     for (i = 0;; i++) { if (i+1 < n) next = a[i+1]; else if (i == n) break; o[i] = next - own; own = next; }
//!  => for (i = 0; i < n-1; i++) { next = a[i+1]; o[i] = next - own; own = next; }  then as written, from i = n-1
//!
//! Between two iterations the original may take over at any time. So the count need only not be too large, and it is
//! the one that ScalarEvolution gives for the copy while each of those tests still leads out of it.

use super::exits::{self, Turn};
use super::trial::{MIN_TRIPS, Trial};
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::read::count;
use crate::passes::esr::read::nest::Nest;

/// The step adds no loop, and a few instructions for each of so many exits.
const MAX_EXITS: usize = 128;

/// The branch that every iteration passes, and its outcome that avoids an exit which only some do.
fn detour(function: &Function, latch: Block, exiting: Block) -> Option<Turn> {
    let mut dominators = std::iter::successors(Some(exiting), |&block| function.immediate_dominator(block));
    let side = dominators.by_ref().take_while(|&block| !function.block_dominates(block, latch)).last()?;
    let [before] = side.predecessors()[..] else { return None };
    let branch = before.terminator();
    branch.condition()?;
    Some(Turn { branch, outcome: branch.successor(1) == side })
}

/// The turns that keep an iteration away from the exits on its side roads. A check there is taken to be on the road
/// that remains.
fn detours(function: &Function, of: Loop) -> Option<Vec<Turn>> {
    let (latch, mut turns) = (of.latch(function)?, Vec::<Turn>::new());
    for exiting in exits::branching_out(function, of) {
        let is_check = Turn::staying(function, of, exiting)?.avoided().terminator().opcode() == Opcode::Unreachable;
        if is_check || function.block_dominates(exiting, latch) {
            continue;
        }
        let turn = detour(function, latch, exiting)?;
        match turns.iter().find(|other| other.branch == turn.branch) {
            Some(other) if other.outcome != turn.outcome => return None,
            Some(_) => {}
            None => turns.push(turn),
        }
    }
    Some(turns)
}

/// The loop does not leave at its latch alone, and no element of an array decides when it does.
pub fn is_wanted(function: &Function, of: Loop) -> bool {
    let (exiting, Some(latch)) = (exits::branching_out(function, of), of.latch(function)) else { return false };
    if exiting == [latch] || !(1..=MAX_EXITS).contains(&exiting.len()) {
        return false;
    }
    let Some(detours) = detours(function, of) else { return false };
    let certain = exiting.into_iter().filter(|&block| function.block_dominates(block, latch));
    let mut branches = certain.map(|block| block.terminator()).chain(detours.iter().map(|turn| turn.branch));
    branches.all(|branch| exits::seems_counted(function, of, branch.operand(0)))
}

/// Lets the original take over, while the two loops still have the same variables.
pub fn open(trial: &mut Trial) -> Option<()> {
    let (function, copy) = (trial.function, trial.copy);
    if is_wanted(function, copy) && !super::checks::is_wanted(function, copy) {
        trial.open_handover()
    } else {
        Some(())
    }
}

/// Makes the detours exits too, for the time being, so that the counters have one value in each iteration.
fn divert(trial: &mut Trial) -> Option<()> {
    let (function, handover) = (trial.function, trial.handover?);
    let turns = detours(function, trial.copy)?;
    function.edit(|editor| {
        for turn in turns {
            let (from, side) = (home(turn.branch), turn.avoided());
            side.phis().into_iter().for_each(|phi| editor.remove_incoming(phi, from));
            editor.redirect(from, side, trial.fork.successor(0));
        }
        editor.remove_unreachable_blocks();
    });
    trial.fold()?;
    function.edit(|editor| editor.set_operand(handover, 0, Builder { function, editor }.truth(true)));
    Some(())
}

/// None if the copy has become unusable.
pub fn count(trial: &mut Trial) -> Option<()> {
    let (function, Some(handover)) = (trial.function, trial.handover) else { return Some(()) };
    divert(trial)?;
    let (copy, evolution, index) = (trial.copy, function.evolution(), function.index_type());
    let others = copy.exiting_blocks(function).into_iter().filter(|&block| block != home(handover));
    let turns: Vec<_> = others.map(|block| Turn::staying(function, copy, block)).collect::<Option<_>>()?;
    let assumptions = evolution.assumptions();
    let is_fit = |&count: &_| evolution.is_expandable(count, trial.fork) && count.ty().bits() <= index.bits();
    let Some(steady) = evolution.back_edges(copy).or_else(|| assumptions.back_edges(copy)).filter(is_fit) else {
        return trial.decline(Declined::UnknownExit);
    };
    let least = if trial.settings.force { 1 } else { MIN_TRIPS };
    if evolution.unsigned_max(steady) < least as u64 {
        return trial.decline(Declined::TooFewTrips);
    }
    let outline = Outline::of(function, copy)?;
    function.edit(|editor| {
        let build = Builder { function, editor };
        build.insert_before(trial.fork);
        let trips = build.expand(evolution.resize(steady, index, false));
        if !assumptions.is_empty() {
            trial
                .require(build, build.compare(Predicate::EQ, assumptions.expand_violation(&build), build.truth(false)));
        }
        trial.require(build, build.compare(Predicate::SGE, trips, build.index(least)));
        let next = build.counter(&outline, build.index(0)).incoming_from(home(handover)).expect("the latch");
        build.set_operand(handover, 0, build.compare(Predicate::NE, next, trips));
        turns.iter().for_each(|turn| build.set_operand(turn.branch, 0, build.truth(turn.outcome)));
    });
    trial.gate();
    trial.fold()?;
    close_counters(trial)?;
    trial.unblocks_vectoriser = true;
    trial.steps.push("counted the iterations before its last");
    Some(())
}

/// Hands the counters over as closed forms, so that the loop need not keep those that only the original uses.
fn close_counters(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let nest = Nest::read(function, trial.copy).ok()?;
    let evolution = function.evolution();
    let back_edges = evolution.back_edges(trial.copy)?;
    let last = |&phi: &Value| {
        let form = count::after(function, nest.affine(phi.operand(0), false)?, back_edges)?;
        evolution.is_expandable(form, trial.fork).then_some((phi, form))
    };
    let closed: Vec<_> = Outline::of(function, trial.copy)?.exit().phis().iter().filter_map(last).collect();
    function.edit(|editor| {
        editor.insert_before(trial.fork);
        let values: Vec<_> = closed.iter().map(|&(phi, form)| (phi, editor.expand(form))).collect();
        for (phi, value) in values {
            editor.replace_uses(phi, value);
            editor.erase(phi);
        }
    });
    trial.sweep();
    Some(())
}
