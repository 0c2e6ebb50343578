//! Replaces the division of a counter by an invariant with a quotient and a remainder that count along with it.
//!
//! That is exact only if the counter does not wrap and, for a signed division, is never negative.

use std::fmt;

use super::counter::{Counter, Counting, Group, entry_and_latch};
use super::short::{self, Balance};
use crate::analysis::{edit, loops};
use crate::llvm::{Editor, Flags, Function, Loop, Opcode, Predicate, Remark, Scev, Type, Value};
use crate::{OrderedMap, OrderedSet};

/// What the counting costs in each iteration, in divisions.
const UPDATE_COST: f64 = 0.3;
/// The furthest apart that dividends are derived from one another, as they are in an unrolled loop.
const MAX_DISTANCE: i64 = 64;

enum Declined {
    Budget,
    MayWrap,
    Rare,
    MayBeShort,
    ConstantDivisor,
}

impl fmt::Display for Declined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Budget => "division kept: the branches on the way to its loop exceed the budget",
            Self::MayWrap => "division kept: the counter may wrap or be negative",
            Self::Rare => "division kept: it runs too rarely to pay for counting along",
            Self::MayBeShort => "division kept: starting to count takes a division, and the loop may end too soon",
            Self::ConstantDivisor => "division kept: the back end turns it into a multiplication",
        })
    }
}

pub fn run(function: &Function, force: bool) {
    let is_division = |each: &Value| {
        matches!(each.opcode(), Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem) && each.ty().is_integer()
    };
    let is_in_copy = |each: &Value| {
        each.block().and_then(|block| function.loop_of(block)).is_some_and(|within| short::is_copy(function, within))
    };
    let divisions = || {
        let instructions = function.blocks().into_iter().flat_map(|block| block.instructions());
        instructions.filter(is_division).filter(|each| !is_in_copy(each))
    };
    let mut may_be_short = OrderedSet::default();
    for (within, balance) in balances(&plan(function, divisions(), force, |_, _| {})) {
        if function.loop_of(within.header) != Some(within) {
            continue;
        }
        if !force && short::is_at_risk(function, within, balance) && !short::divert(function, within, balance) {
            may_be_short.insert(within);
        } else if entry_and_latch(function, within).is_none() {
            within.canonicalise(function);
        }
    }
    let decline = |at, why| function.remark(|| Remark::missed("DivisionKept", at, why));
    let mut plan = plan(function, divisions(), force, decline);
    plan.retain(|counting, group| {
        if may_be_short.contains(&counting.within) {
            group.values().flatten().for_each(|&division| decline(division, Declined::MayBeShort));
            return false;
        }
        let expandable = |(entry, _)| {
            [counting.start, counting.step].iter().all(|&form| function.evolution().is_expandable(form, entry))
        };
        entry_and_latch(function, counting.within).is_some_and(expandable)
    });
    for &division in plan.values().flat_map(|group| group.values().flatten()) {
        function.remark(|| Remark::passed("DivisionReduced", division, "replaced this division by a wrapping counter"));
    }
    if plan.is_empty() {
        return;
    }
    // One counter may start from another's division, so the closed forms are expanded while all still stand.
    let build = |editor: &Editor| -> Vec<_> {
        let counters: Vec<_> = plan.iter().map(|(key, group)| Counter::prepare(function, editor, key, group)).collect();
        counters.iter().zip(plan.values()).flat_map(|(each, group)| each.build(group)).collect()
    };
    edit::expanding_then_replacing(function, build, |editor, built| {
        built.iter().for_each(|&(old, new)| editor.replace_uses(old, new));
        built.iter().for_each(|&(old, _)| editor.erase_if_dead(old));
    });
}

fn balances(plan: &OrderedMap<Counting, Group>) -> OrderedMap<Loop, Balance> {
    let mut balances = OrderedMap::<Loop, Balance>::default();
    for (counting, group) in plan {
        let balance = balances.entry(counting.within).or_default();
        balance.before += setups(counting, group);
        balance.saved += group.len();
    }
    balances
}

/// The divisions before the loop: of a start other than zero, and of a step other than one.
fn setups(counting: &Counting, group: &Group) -> usize {
    let first = *group.keys().next().expect("no group is empty");
    usize::from(counting.start.as_integer() != Some(-first))
        + usize::from(counting.step.as_integer() != Some(group.len() as i64))
}

fn plan(
    function: &Function,
    divisions: impl Iterator<Item = Value>,
    force: bool,
    decline: impl Fn(Value, Declined),
) -> OrderedMap<Counting, Group> {
    let evolution = function.evolution();
    let mut groups = OrderedMap::<Counting, Group>::default();
    let mut latest = OrderedMap::<_, Counting>::default();
    let mut waits = OrderedMap::default();
    for division in divisions {
        let within = division.block().and_then(|block| function.loop_of(block));
        if within.is_some_and(|within| !loops::can_analyse(function, within)) {
            decline(division, Declined::Budget);
            continue;
        }
        let Some((dividend, mut counting)) = read(function, division) else { continue };
        if !force && counting.divisor.is_constant() {
            decline(division, Declined::ConstantDivisor);
            continue;
        }
        let may_wait = *waits.entry(counting.within).or_insert_with(|| loops::may_wait(function, counting.within));
        if may_wait
            || !counts_exactly(function, dividend, &counting)
                && !narrows_exactly(function, division.operand(0), &counting)
        {
            decline(division, Declined::MayWrap);
            continue;
        }
        // The difference of two starts is known modulo the word, which is the true one if the sum cannot wrap.
        let last =
            latest.entry((counting.within, counting.divisor, counting.is_signed, counting.step)).or_insert(counting);
        let distance = evolution.sub(counting.start, last.start).and_then(Scev::as_integer);
        let is_exact = |distance: &i64| {
            let (low, limit) =
                (if *distance < 0 { counting.start } else { last.start }, greatest(dividend.ty(), false));
            *distance == 0
                || distance.unsigned_abs() <= MAX_DISTANCE as u64
                    && u128::from(evolution.unsigned_max(low)) + u128::from(distance.unsigned_abs()) <= limit
        };
        let distance = distance.filter(is_exact).unwrap_or_else(|| {
            *last = counting;
            0
        });
        counting = *last;
        groups.entry(counting).or_default().entry(distance).or_default().push(division);
    }
    groups.retain(|counting, group| {
        let is_kept = force || pays(function, counting, group);
        group.values().flatten().filter(|_| !is_kept).for_each(|&division| decline(division, Declined::Rare));
        is_kept
    });
    groups
}

/// The division as one of a counter by an invariant of the counter's loop.
fn read(function: &Function, division: Value) -> Option<(Scev, Counting)> {
    let (block, divisor) = (division.block()?, division.operand(1));
    if function.loop_of(block).is_none() || !(8..=64).contains(&division.ty().bits()) {
        return None;
    }
    let dividend = function.evolution().of(division.operand(0))?;
    let within = dividend.recurs_in().filter(|within| within.contains(function, block))?;
    let (start, step) = dividend.affine_in(within)?;
    let is_signed = matches!(division.opcode(), Opcode::SDiv | Opcode::SRem);
    if within.defines(function, divisor) {
        return None;
    }
    Some((dividend, Counting { within, divisor, is_signed, step, start }))
}

fn greatest(ty: Type, is_signed: bool) -> u128 {
    (1 << (ty.bits() - u32::from(is_signed))) - 1
}

/// The dividend is `start + step * iteration` among the natural numbers. A constant step is signed, any other not.
fn counts_exactly(function: &Function, dividend: Scev, counting: &Counting) -> bool {
    let evolution = function.evolution();
    let (step, zero) = (counting.step.as_integer(), evolution.constant(dividend.ty(), 0));
    let is_natural = evolution.is_known(Predicate::SGE, dividend, zero)
        || step.is_some_and(|step| step > 0)
            && dividend.flags().contains(Flags::NSW)
            && evolution.holds_on_entry(counting.within, Predicate::SGE, counting.start, zero);
    if is_natural && step.is_some() {
        return true;
    }
    if step.is_some_and(|step| step < 0) {
        return false;
    }
    let stays_below_limit = evolution.max_trips(counting.within).is_some_and(|trips| {
        let [start, step] = [counting.start, counting.step].map(|form| u128::from(evolution.unsigned_max(form)));
        start + step * u128::from(trips - 1) <= greatest(dividend.ty(), counting.is_signed)
    });
    stays_below_limit
        || step == Some(1) && ends_above_start(function, counting)
        || dividend.flags().contains(Flags::NUW) && (is_natural || !counting.is_signed)
}

/// The loop is entered only if the value after the last is greater than the first. LLVM often drops the counter's flags.
fn ends_above_start(function: &Function, &Counting { within, start, step, is_signed, .. }: &Counting) -> bool {
    let evolution = function.evolution();
    let holds = |relation, a, b| evolution.holds_on_entry(within, relation, a, b);
    let count = evolution.back_edges(within).filter(|count| count.ty() == start.ty());
    count.and_then(|count| evolution.add(evolution.add(start, count)?, step)).is_some_and(|end| match is_signed {
        true => holds(Predicate::SGE, start, evolution.constant(start.ty(), 0)) && holds(Predicate::SLT, start, end),
        false => holds(Predicate::ULT, start, end),
    })
}

/// The dividend is a wider counter that rises without wrapping, and is poison once that no longer fits.
fn narrows_exactly(function: &Function, dividend: Value, counting: &Counting) -> bool {
    let fits = if counting.is_signed { Flags::NUW | Flags::NSW } else { Flags::NUW };
    let is_exact = |wide: Scev| {
        let step = wide.affine_in(counting.within).and_then(|(_, step)| step.as_integer());
        wide.flags().contains(Flags::NUW) && step.is_some_and(|step| step > 0) && step == counting.step.as_integer()
    };
    dividend.opcode() == Opcode::Trunc
        && dividend.flags().contains(fits)
        && function.evolution().of(dividend.operand(0)).is_some_and(is_exact)
}

fn pays(function: &Function, counting: &Counting, group: &Group) -> bool {
    let header = counting.within.header;
    let runs = |divisions: &Vec<Value>| {
        divisions.iter().filter_map(|each| each.block()).map(|block| function.frequency(block)).fold(0.0, f64::max)
    };
    let iterations = function.frequency(header);
    let entries = function.immediate_dominator(header).map_or(1.0, |before| function.frequency(before));
    let trips = function.evolution().max_trips(counting.within).map_or(f64::INFINITY, |trips| trips as f64);
    let setups = setups(counting, group) as f64;
    let cost = UPDATE_COST * group.len() as f64 * iterations + setups * entries.max(iterations / trips);
    !function.is_cold(header)
        && !loops::is_finished(function, counting.within)
        && group.values().map(runs).sum::<f64>() > cost
}
