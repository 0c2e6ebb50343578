//! Hoists the loads that LLVM must repeat because a store might change them: the pointer, width and stride of a byte
//! image, or the weights of a filter. A test before the loop shows that no store does.
//!
//!     for (x = 1; x < im->w; x++) out[x] = im->data[x] - im->data[x-1];
//!  => w = im->w; data = im->data; if (out[1..w) misses *im) for (x = 1; x < w; x++) out[x] = data[x] - data[x-1];
//!
//! A loop with several exits may have a count only once its loads are out. They are then hoisted first, and tested when
//! this step runs again.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::readable;
use super::trial::Trial;
use crate::OrderedSet;
use crate::llvm::{Opcode, Predicate, Scev, Value};
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::count::{self, Comparison, ExitTest};
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest::{self, Nest};
use crate::passes::esr::read::overlap;
use crate::passes::esr::read::span::{Comparisons, Span};
use crate::passes::esr::read::trust::{self, Trust};

const STEP: &str = "hoisted loads that no store changes";
/// The most instructions that are looked through for the sources of a value.
const MAX_SOURCES: usize = 256;

/// What is invariant if no store interferes.
#[derive(Default)]
struct Invariants {
    /// In order.
    instructions: Vec<Value>,
    /// Phis that LLVM made of a reloaded value, with their first and their later value.
    phis: Vec<(Value, Value, Value)>,
    /// Values that may be out of date until the tests have passed. Nothing is read through them.
    stale: FxHashSet<Value>,
    /// What the first iteration may not reach.
    guarded: Vec<Value>,
}

/// What a value comes from, when `parts` looks through all that it can; none if that is too much.
fn sources(value: Value, parts: impl Fn(Value) -> Range<usize>) -> Option<Vec<Value>> {
    let mut all = OrderedSet::from_iter([value]);
    for next in 0..MAX_SOURCES {
        let Some(&each) = all.get_index(next) else {
            return Some(all.into_iter().filter(|&each| parts(each).is_empty()).collect());
        };
        all.extend(parts(each).map(|index| each.operand(index)));
    }
    None
}

/// The value comes from a variable that was never set, which compares equal to anything.
fn may_be_unset(value: Value) -> bool {
    let parts = |each: Value| match each.opcode() {
        Opcode::PHI | Opcode::Select | Opcode::GetElementPtr => 0..each.operand_count(),
        opcode if opcode.is_cast() || opcode.is_binary() => 0..each.operand_count(),
        _ => 0..0,
    };
    sources(value, parts).is_none_or(|all| all.iter().any(Value::is_undef))
}

/// Equal pointers may still belong to different objects, or one be `restrict`. Alias analysis tells no loaded ones apart.
fn may_point_for(first: Value, later: Value) -> bool {
    let parts = |each: Value| match each.opcode() {
        Opcode::PHI => 0..each.operand_count(),
        Opcode::Select => 1..3,
        Opcode::GetElementPtr => 0..1,
        _ => 0..0,
    };
    let (Some(own), Some(wanted)) = (sources(first, parts), sources(later, parts)) else { return false };
    let is_loaded = |each: &Value| each.opcode() == Opcode::Load;
    wanted.iter().all(|each| own.contains(each) || is_loaded(each) && own.iter().any(is_loaded))
}

/// That the loop leaves after so many iterations. Its count assumes that it ends, and with a bound that a store will
/// change it need not end at the first one.
fn leaves_after(nest: &Nest, back_edges: Scev) -> Option<Comparison> {
    let ExitTest { sides, stays } = ExitTest::of(nest.inner(), nest.latch)?;
    let last = |side: Value| match nest.affine(side, true) {
        Some(form) => count::after(nest.function, form, back_edges),
        None => nest.function.evolution().of(side).filter(|&fixed| nest.is_known_at(fixed, 0)),
    };
    Some((last(sides[0])?, stays.inverse(), last(sides[1])?))
}

fn sets_errno(trial: &Trial) -> bool {
    trial.copy.instructions(trial.function).into_iter().any(|each| library::errors(trial.function, each).is_some())
}

/// A test that none of the loads reads a byte of `errno`.
fn miss_errno(build: Builder, loads: &[Value]) -> Value {
    let number = |address| build.cast(Opcode::PtrToInt, address, build.function.index_type());
    let errno = number(build.errno_address());
    // Neither is longer than four bytes.
    let is_apart = |load: &Value| {
        let gap = build.plus(build.binary(Opcode::Sub, number(load.operand(0)), errno), 3);
        build.compare(Predicate::UGT, gap, build.index(6))
    };
    build.all(loads.iter().map(is_apart))
}

fn find(trial: &Trial) -> Option<Invariants> {
    let (function, inner) = (trial.function, trial.copy);
    let (body, latch, preheader) = (inner.instructions(function), inner.latch(function)?, inner.preheader(function)?);
    let (ends, has_count) = (inner.exiting_blocks(function), nest::sole_exit(function, inner).is_some());
    let is_certain = |each: Value| ends.iter().chain([&latch]).all(|&end| function.block_dominates(home(each), end));
    let stores = body.iter().filter(|each| each.opcode() == Opcode::Store);
    let variables: FxHashSet<_> = stores.filter_map(|&store| readable::place(function, store)).collect();
    nest::check_instructions(function, &body).ok()?;
    let (sets_errno, trust) = (sets_errno(trial), Trust::around(function, inner));
    // An address that a call has returned is likely to be that of errno itself.
    let is_worth_testing =
        |load: Value| library::has_errno_address(function) && load.operand(0).opcode() != Opcode::Call;
    let first_write = body.iter().position(Value::may_write_memory).unwrap_or(body.len());
    // A load that stood after a store may be stale until it is tested, and nothing may be read through it before that.
    let (mut hoisted, mut stale, mut found) = (FxHashSet::default(), FxHashSet::default(), Invariants::default());
    loop {
        let count = hoisted.len();
        for (index, &each) in body.iter().enumerate() {
            let is_available = |value: Value| hoisted.contains(&value) || !inner.defines(function, value);
            let is_stale = each.operands().any(|operand| stale.contains(&operand));
            match each.opcode() {
                _ if hoisted.contains(&each) => continue,
                Opcode::PHI if home(each) == inner.header => {
                    let (first, later) = (each.incoming_from(preheader)?, each.incoming_from(latch)?);
                    let may_stand_in =
                        || each.ty().is_integer() || each.ty().is_pointer() && may_point_for(first, later);
                    if !is_available(later) || may_be_unset(first) || !may_stand_in() {
                        continue;
                    }
                    let later = found.phis.iter().find(|(phi, ..)| *phi == later).map_or(later, |&(_, first, _)| first);
                    found.phis.push((each, first, later));
                    hoisted.insert(each);
                    continue;
                }
                _ if !each.operands().all(is_available) => continue,
                Opcode::Load if is_stale || each.ty().is_scalable() => continue,
                Opcode::Load if readable::place(function, each).is_some_and(|at| variables.contains(&at)) => continue,
                Opcode::Load if !is_certain(each) && !readable::may_leave_guard(function, inner, each, trial.fork) => {
                    continue;
                }
                Opcode::Load if sets_errno && library::may_be_errno(function, each) && !is_worth_testing(each) => {
                    continue;
                }
                Opcode::Load
                    if index > first_write
                        && body[..index]
                            .iter()
                            .any(|&write| write.may_write_memory() && trust.may_alias(each, write)) =>
                {
                    // The count would rest on it, and further loads on the count.
                    if !has_count {
                        continue;
                    }
                    stale.insert(each);
                }
                Opcode::Load => {}
                _ if each.may_read_memory() || each.opcode() == Opcode::PHI || !function.is_speculatable(each) => {
                    continue;
                }
                // The original may never compute this, and it could trap.
                _ if trust::may_raise(each) && (is_stale || !is_certain(each)) => continue,
                _ => stale.extend(is_stale.then_some(each)),
            }
            hoisted.insert(each);
            found.instructions.push(each);
            found.guarded.extend((!is_certain(each)).then_some(each));
        }
        if hoisted.len() == count {
            return Some(Invariants { stale, ..found });
        }
    }
}

/// The first run, for a loop that has no count yet.
pub fn hoist_early(trial: &mut Trial) -> Option<()> {
    let has_count = nest::sole_exit(trial.function, trial.copy).is_some();
    if has_count { Some(()) } else { move_out(trial) }
}

/// None if the copy has become unusable.
pub fn hoist(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    nest::sole_exit(function, trial.copy)?;
    let was_countable = trial.unverified.is_empty() && function.evolution().back_edges(trial.copy).is_some();
    move_out(trial)?;
    let loads = std::mem::take(&mut trial.unverified);
    if loads.is_empty() {
        return Some(());
    }
    verify(trial, &loads, was_countable)?;
    trial.hoisted = loads.iter().copied().filter(|load| !load.is_unused()).collect();
    trial.unblocks_vectoriser |= !was_countable || loads.iter().any(|load| load.ty().is_pointer());
    Some(())
}

/// Moves the invariants before the fork, and lists the loads among them as unverified.
fn move_out(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let Invariants { instructions, mut phis, stale, guarded } = find(trial)?;
    let is_load = |each: &Value| each.opcode() == Opcode::Load;
    let loads: Vec<_> = instructions.iter().copied().filter(is_load).collect();
    if instructions.is_empty() && phis.is_empty() {
        return Some(());
    }
    let sets_errno = sets_errno(trial);
    let suspects: Vec<_> =
        loads.iter().copied().filter(|&load| sets_errno && library::may_be_errno(function, load)).collect();
    let guarded_loads: Vec<_> = guarded.iter().copied().filter(is_load).collect();
    readable::require_present(trial, &guarded_loads);
    function.edit(|editor| {
        let build = Builder { function, editor };
        phis.iter().for_each(|&(phi, first, _)| build.replace_uses(phi, first));
        for &each in &instructions {
            build.move_before(each, trial.fork);
            if is_load(&each) || stale.contains(&each) || guarded.contains(&each) {
                readable::forget_promises(build, each);
            } else {
                build.drop_context_facts(each);
            }
        }
        build.insert_before(trial.fork);
        if !suspects.is_empty() {
            trial.require(build, miss_errno(build, &suspects));
        }
        // Once the tests have passed, every reload is the first load again.
        let mut firsts = FxHashMap::default();
        for &load in &loads {
            let first = *firsts.entry((load.operand(0), load.ty())).or_insert(load);
            if first != load && (stale.contains(&load) || !stale.contains(&first)) {
                build.replace_uses(load, first);
                phis.iter_mut().filter(|(.., later)| *later == load).for_each(|(.., later)| *later = first);
            }
        }
        for &(_, first, later) in phis.iter().filter(|(_, first, later)| stale.contains(later) && first != later) {
            build.replace_uses(later, first);
        }
        for &(phi, first, later) in &phis {
            trial.require(build, build.compare(Predicate::EQ, first, later));
            build.erase(phi);
        }
    });
    trial.unblocks_vectoriser |=
        !guarded_loads.is_empty() || loads.is_empty() && phis.iter().any(|(_, first, _)| first.ty().is_pointer());
    if (!loads.is_empty() || !phis.is_empty()) && !trial.steps.contains(&STEP) {
        trial.steps.push(STEP);
    }
    trial.unverified.extend(loads);
    Some(())
}

/// Tests that no store of the copy changes the loads.
fn verify(trial: &Trial, loads: &[Value], was_countable: bool) -> Option<()> {
    let function = trial.function;
    let nest = Nest::read(function, trial.copy).ok()?;
    let mut comparisons = Comparisons::default();
    for &write in nest.body.iter().filter(|&&each| overlap::is_write(&nest, each)) {
        for &load in loads.iter().filter(|&&load| nest.trust.may_alias(load, write)) {
            let read = Span::at(&nest, function.evolution().of(load.operand(0))?, function.size_of(load.ty()))?;
            comparisons.add(&nest, read, Span::of_walk(&nest, write).or_else(|| Span::of_write(&nest, write))?);
        }
    }
    let tests = comparisons.tests(&nest, 0, usize::MAX)?;
    let constant = |value| function.evolution().constant(nest.trips.ty(), value);
    let back_edges = function.evolution().sub(nest.trips, constant(1))?;
    // A bound that a store will change may also be so large that the range of the stores wraps.
    let is_modest = (back_edges, Predicate::ULT, constant(1 << (nest.trips.ty().bits() / 2)));
    let premises =
        if was_countable || tests.is_empty() { vec![] } else { vec![is_modest, leaves_after(&nest, back_edges)?] };
    function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, &nest, trial.fork);
        guard.require_assumptions();
        premises.iter().for_each(|&(a, predicate, b)| guard.require_that(a, predicate, b));
        tests.iter().for_each(|test| _ = guard.require_apart(test));
        guard.take(0).inspect(|&condition| trial.require(build, condition));
    });
    Some(())
}
