//! Splits off the first and last few iterations, so that the rest need no test for the boundary.
//!
//!     for (i = 0; i < n; i++) o[i] = a[min(i+1, n-1)] - a[max(i-1, 0)];
//!  => i = 0 as written;  for (i = 1; i < n-1; i++) o[i] = a[i+1] - a[i-1];  i = n-1 as written
//!
//! How wide the edges are is a guess. Before the loop, each test is evaluated at both ends of the middle part; its
//! counter moves one way without wrapping, so it has that outcome in between as well.

use rustc_hash::FxHashMap;

use super::trial::Trial;
use crate::analysis::loops::DONE;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, Value};
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::read::count;
use crate::passes::esr::read::guess::{Guesser, MAX_EDGE, signs_differ};
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::polynomial::Polynomial;

/// The width of an edge whose clamp has no known relation to the loop's bounds.
const ASSUMED_EDGE: i64 = 4;
/// The fewest iterations in the middle part.
const MIN_MIDDLE: i64 = 4;
/// A shorter constant period is taken to be a pattern within the row.
const MIN_PERIOD: i64 = 31;
const MAX_TESTS: usize = 256;

/// An instruction that, while `moving predicate bound` holds, is just `outcome`.
pub struct Boundary {
    moving: Value,
    predicate: Predicate,
    bound: Value,
    outcome: Outcome,
    period: Option<Period>,
}

/// How a periodic index is written.
#[derive(Clone, Copy, PartialEq)]
enum Period {
    /// The bound is the period.
    Remainder,
    /// The bound is one less than the period, which must be a power of two.
    Mask,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Truth(bool),
    Moving,
    /// `moving` less the bound of a saturating subtraction, or less the period of an index that wraps once.
    Difference,
}

/// Reads an instruction as a test for a boundary.
pub fn boundary(function: &Function, inner: Loop, guesser: &mut Guesser, each: Value) -> Option<Boundary> {
    let kind = if each.opcode() == Opcode::Call { each.intrinsic() } else { "" };
    let pair = signs_differ(each).unwrap_or(each);
    let period = match pair.opcode() {
        Opcode::SRem | Opcode::URem => Some(Period::Remainder),
        Opcode::And => Some(Period::Mask),
        _ => (pair != each).then_some(Period::Remainder),
    };
    let is_test = period.is_some()
        || each.opcode() == Opcode::ICmp
        || matches!(kind, "llvm.smin" | "llvm.smax" | "llvm.umin" | "llvm.umax" | "llvm.abs" | "llvm.usub.sat");
    (is_test && pair.operand(0).ty().is_integer() && (2..=64).contains(&pair.operand(0).ty().bits())).then_some(())?;
    let (mut moving, mut bound) =
        (pair.operand(0), if kind == "llvm.abs" { function.zero(each.ty()) } else { pair.operand(1) });
    let is_swapped = inner.defines(function, bound) && (pair.opcode() == Opcode::ICmp || pair.is_commutative());
    if is_swapped {
        (moving, bound) = (bound, moving);
    }
    (inner.defines(function, moving) && !inner.defines(function, bound)).then_some(())?;
    let guess = guesser.value(moving);
    (guesser.regular_levels(&guess) > 0 && guess.step(0).as_constant().is_some_and(|step| step != 0.0)).then_some(())?;
    if period.is_some() && bound.is_constant() && bound.as_integer()? < MIN_PERIOD {
        return None;
    }
    // As `i + n - 1` does, which starts about a period up.
    let slack = if guess.step(0).as_constant() > Some(0.0) { -MAX_EDGE } else { MAX_EDGE };
    let is_past = |start: f64| bound.as_integer().is_some_and(|bound| start > bound as f64 + slack);
    let wraps_once = guess.start(0).as_constant().is_none_or(is_past);
    let (predicate, outcome) = match (each.opcode(), kind) {
        (Opcode::ICmp, _) if period.is_some() => (Predicate::ULT, Outcome::Truth(false)),
        (Opcode::ICmp, _) => {
            let (written, truth) =
                (if is_swapped { each.predicate().swapped() } else { each.predicate() }, guesser.steady(each)?);
            let apart = if guesser.steadily_positive(moving, bound)? { Predicate::SGT } else { Predicate::SLT };
            let is_equality = matches!(written, Predicate::EQ | Predicate::NE);
            (
                if is_equality {
                    apart
                } else if truth {
                    written
                } else {
                    written.inverse()
                },
                Outcome::Truth(truth),
            )
        }
        (Opcode::SRem | Opcode::URem, _) if wraps_once => (Predicate::UGE, Outcome::Difference),
        (Opcode::SRem | Opcode::URem, _) => (Predicate::ULT, Outcome::Moving),
        (Opcode::And, _) if wraps_once => (Predicate::UGT, Outcome::Difference),
        (Opcode::And, _) => (Predicate::ULE, Outcome::Moving),
        (_, "llvm.usub.sat") => (Predicate::UGE, Outcome::Difference),
        (_, "llvm.smin") => (Predicate::SLE, Outcome::Moving),
        (_, "llvm.umin") => (Predicate::ULE, Outcome::Moving),
        (_, "llvm.umax") => (Predicate::UGE, Outcome::Moving),
        _ => (Predicate::SGE, Outcome::Moving),
    };
    Some(Boundary { moving, predicate, bound, outcome, period })
}

impl Boundary {
    /// What [`Outcome::Difference`] takes away.
    fn subtrahend(&self, build: Builder) -> Value {
        if self.period == Some(Period::Mask) { build.plus(self.bound, 1) } else { self.bound }
    }
}

/// A boundary whose moving side is `start + step * i` in the middle part.
struct Test {
    instruction: Value,
    boundary: Boundary,
    start: Scev,
    step: i64,
}

/// The iterations that the test needs split off at the start and at the end.
fn widths(nest: &Nest, guesser: &mut Guesser, test: &Test) -> Option<[i64; 2]> {
    let Boundary { bound, predicate, outcome, period, .. } = test.boundary;
    let (first, step) = (guesser.form(test.start), test.step as f64);
    let last = first.plus(step, &guesser.form(nest.trips)).plus(-step, &Polynomial::constant(1.0));
    let (bound, above) =
        (guesser.value(bound), matches!(predicate, Predicate::SGT | Predicate::SGE | Predicate::UGT | Predicate::UGE));
    let is_strict = matches!(predicate, Predicate::SGT | Predicate::UGT | Predicate::SLT | Predicate::ULT);
    // The moving side is too low at one end of the loop, and too high at the other.
    let (low_end, high_end) = if step > 0.0 { ((0, &first), (1, &last)) } else { ((1, &last), (0, &first)) };
    let mut limits =
        vec![(if above { low_end } else { high_end }, if above { 1.0 } else { -1.0 }, bound.clone(), is_strict)];
    if !predicate.is_signed() && !above {
        limits.push((low_end, 1.0, Default::default(), false));
    } else if outcome == Outcome::Difference && period.is_some() {
        let length = bound.plus(f64::from(u8::from(period == Some(Period::Mask))), &Polynomial::constant(1.0));
        limits.push((high_end, -1.0, length.scaled(2.0), true));
    }
    let mut widths = [0; 2];
    for ((end, value), sign, limit, is_strict) in limits {
        let shortfall =
            limit.plus(-1.0, value).as_constant().map(|gap| (sign * gap + f64::from(u8::from(is_strict))) / step.abs());
        widths[end] = match shortfall {
            Some(shortfall) if shortfall <= MAX_EDGE => shortfall.ceil().max(0.0) as i64,
            None if test.instruction.opcode() == Opcode::Call => ASSUMED_EDGE,
            _ => return None,
        };
    }
    Some(widths)
}

/// The start and step of a value in the middle part. `forms` has them for the tests that are just their operands there.
fn steady_form(nest: &Nest, forms: &FxHashMap<Value, (Scev, i64)>, value: Value) -> Option<(Scev, i64)> {
    let evolution = nest.function.evolution();
    let shifted = |index: usize| {
        let &(start, step) = forms.get(&(value.opcode() == Opcode::Add).then(|| value.operand(index))?)?;
        let by = evolution.of(value.operand(1 - index)).filter(|&by| nest.is_known_at(by, 0))?;
        Some((evolution.add(start, by)?, step))
    };
    let affine = || nest.affine(value, false).and_then(|(start, step)| Some((start, step.as_integer()?)));
    forms.get(&value).copied().or_else(|| shifted(0)).or_else(|| shifted(1)).or_else(affine)
}

fn find(nest: &Nest) -> (Vec<Test>, [i64; 2]) {
    let (function, inner) = (nest.function, nest.inner());
    let mut guesser = Guesser::new(function, &nest.loops);
    let (mut tests, mut edges) = (Vec::new(), [0; 2]);
    let mut forms = FxHashMap::<Value, (Scev, i64)>::default();
    for &instruction in nest.body.iter().filter(|&&each| Some(each) != nest.latch.terminator().condition()) {
        let mut read = || {
            let boundary = boundary(function, inner, &mut guesser, instruction)?;
            let (start, step) =
                steady_form(nest, &forms, boundary.moving).filter(|(_, step)| (1..=64).contains(&step.abs()))?;
            let test = Test { instruction, boundary, start, step };
            Some((widths(nest, &mut guesser, &test)?, test))
        };
        if let Some((widths, test)) = read().filter(|_| tests.len() < MAX_TESTS) {
            forms.extend((test.boundary.outcome == Outcome::Moving).then_some((instruction, (test.start, test.step))));
            edges = [0, 1].map(|end| edges[end].max(widths[end]));
            tests.push(test);
        }
    }
    (tests, edges)
}

/// The test has its steady outcome from the iteration `first` to the iteration `last`.
fn holds(build: Builder, test: &Test, first: i64, last: Value) -> Value {
    let Boundary { predicate, bound, outcome, period, .. } = test.boundary;
    let (start, ty) = (build.expand(test.start), bound.ty());
    let from = build.plus(start, first * test.step);
    let to = build.binary(Opcode::Add, start, build.times(build.cast(Opcode::Trunc, last, ty), test.step));
    let (low, high) = if test.step > 0 { (from, to) } else { (to, from) };
    let most = (i64::MAX >> (64 - ty.bits())) / test.step.abs();
    let mut conditions = vec![
        build.compare(Predicate::ULE, last, build.index(most)),
        build.compare(if predicate.is_signed() { Predicate::SLE } else { Predicate::ULE }, low, high),
        build.compare(predicate, low, bound),
        build.compare(predicate, high, bound),
    ];
    if let Some(period) = period {
        let (length, zero) = (test.boundary.subtrahend(build), build.function.zero(ty));
        conditions.extend([bound, high].map(|value| build.compare(Predicate::SGE, value, zero)));
        if period == Period::Mask {
            conditions.push(build.compare(Predicate::EQ, build.binary(Opcode::And, length, bound), zero));
        }
        if outcome == Outcome::Difference {
            conditions.push(build.compare(Predicate::ULT, build.binary(Opcode::Sub, high, length), length));
        }
    }
    build.all(conditions)
}

/// None if the copy has become unusable.
pub fn split(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let nest = Nest::read(function, trial.copy).ok()?;
    let (tests, [left, right]) = find(&nest);
    let is_too_short =
        function.evolution().max_trips(trial.copy).is_some_and(|most| (most as i64) < left + right + MIN_MIDDLE);
    if tests.is_empty() || is_too_short || nest.trips.ty().bits() != 64 {
        return Some(());
    }
    let mut last_part = Outline::of(function, trial.copy)?;
    let counters: Vec<_> = last_part
        .header
        .phis()
        .into_iter()
        .map(|phi| (phi, nest.affine(phi, false).filter(|_| phi.ty().is_integer() || phi.ty().is_plain_pointer())))
        .collect();
    let evolution = function.evolution();
    let length = |fixed: i64| evolution.constant(nest.trips.ty(), fixed);
    let ends = [length(left), evolution.sub(nest.trips, length(right))?, nest.trips];

    let middle = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, &nest, trial.fork);
        guard.require_assumptions();
        guard.require_that(nest.trips, Predicate::UGE, length(left + right + MIN_MIDDLE));
        build.insert_before(trial.fork);
        let last = build.plus(build.expand(nest.trips), -1 - right);
        tests.iter().for_each(|test| guard.require(0, holds(build, test, left, last)));
        guard.take(0).inspect(|&condition| trial.require(build, condition));

        // Each part starts its counters from closed forms, so that their values can be known before any part runs.
        let start_of = |end: Scev| {
            let closed = |form| count::after(function, form, end);
            counters.iter().map(|(_, form)| form.and_then(closed).map(|value| build.expand(value))).collect::<Vec<_>>()
        };
        let lengths = [length(left), evolution.sub(ends[1], ends[0]).expect("of one type"), length(right)];
        let parts: Vec<_> = (0..3)
            .filter(|&part| part == 1 || [left, 0, right][part] > 0)
            .map(|part| (part, build.expand(lengths[part]), start_of(ends[part])))
            .collect();

        let mut middle = None;
        for (index, (part, length, next_starts)) in parts.iter().enumerate() {
            let twins = (index + 1 < parts.len()).then(|| build.copy_loop(&last_part, ".edge"));
            let twin = |value| twins.as_ref().map_or(value, |twins| twins.of(value));
            let mut outline = twins.as_ref().map_or(&last_part, |twins| &twins.outline).clone();
            let mut exit = last_part.exit();
            if twins.is_some() {
                let before = home(last_part.entry);
                exit = build.split_before(last_part.entry, "esr.next");
                build.redirect(before, exit, home(outline.entry));
                for (&(phi, _), &closed) in counters.iter().zip(next_starts) {
                    let entry = phi.incoming_index(exit).expect("the preheader");
                    build.set_operand(
                        phi,
                        entry,
                        closed.or(twin(phi).incoming_from(home(outline.back))).expect("the latch"),
                    );
                }
            }
            let counter = build.counter(&outline, build.index(0));
            build.leave_at(&mut outline, counter, *length, exit);
            if *part == 1 {
                middle = Some(outline.header);
                for Test { instruction, boundary: boundary @ Boundary { bound, outcome, moving, .. }, .. } in &tests {
                    let instruction = twin(*instruction);
                    let moving = instruction.operands().find(|operand| operand != bound).unwrap_or(twin(*moving));
                    build.insert_before(instruction);
                    let steady = match outcome {
                        Outcome::Truth(truth) => build.truth(*truth),
                        Outcome::Moving => moving,
                        Outcome::Difference => build.binary(Opcode::Sub, moving, boundary.subtrahend(build)),
                    };
                    build.replace_uses(instruction, steady);
                    build.erase(instruction);
                }
            } else {
                // A scope that the body declares holds within one iteration, and so not between the parts.
                let accesses = outline.blocks.iter().flat_map(Block::instructions);
                accesses
                    .filter(|each| each.may_read_memory() || each.may_write_memory())
                    .for_each(|each| build.forget_scopes(each));
                build.set_loop_hint(home(outline.back), DONE, 1);
                build.set_loop_hint(home(outline.back), "llvm.loop.isvectorized", 1);
            }
            if twins.is_none() {
                last_part = outline;
            }
        }
        middle
    });
    trial.copy = Loop { header: middle? };
    trial.unblocks_vectoriser = true;
    trial.steps.push("split off its edges");
    trial.canonicalise()?;
    trial.fold()
}
