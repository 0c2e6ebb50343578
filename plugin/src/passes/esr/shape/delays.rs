//! Turns the variables through which the author slides a window back into the loads that fill them.
//!
//!     for (i = 0; i < n; i++) { next = a[i+1]; o[i] = f(next) - f(last); last = own; own = next; }
//!  => i = 0 and 1 as written;  for (i = 2; i < n; i++) o[i] = f(a[i+1]) - f(a[i-1]);
//!
//! Once as many iterations have run as the longest delay, each variable holds what an earlier one loaded. The element is
//! still there, since the loop's stores are known or tested to miss it. The loop is copied once, for those iterations.

use super::trial::Trial;
use crate::analysis::loops::DONE;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::span::{Comparisons, Span};
use crate::passes::esr::read::streams::Streams;
use crate::passes::esr::read::{count, library, overlap};

/// The most phis and conversions between a variable and its source.
const MAX_CHAIN: usize = 24;

/// A phi that holds what `source` was so many iterations ago, converted by the `casts`, the last of them first.
struct Delay {
    phi: Value,
    source: Value,
    casts: Vec<Value>,
    iterations: i64,
}

impl Delay {
    /// Follows the phi back to a load, or to what `is_counter`.
    fn of(function: &Function, inner: Loop, phi: Value, is_counter: impl Fn(Value) -> bool) -> Option<Self> {
        let (latch, mut delay) = (inner.latch(function)?, Self { phi, source: phi, casts: Vec::new(), iterations: 0 });
        for _ in 0..MAX_CHAIN {
            let each = delay.source;
            let block = each.block().filter(|&block| inner.contains(function, block))?;
            match each.opcode() {
                _ if is_counter(each) => return (delay.iterations > 0).then_some(delay),
                Opcode::Load if each.is_simple_access() => return Some(delay),
                Opcode::PHI if block == inner.header => {
                    (delay.source, delay.iterations) = (each.incoming_from(latch)?, delay.iterations + 1);
                }
                opcode if opcode.is_cast() => {
                    delay.casts.push(each);
                    delay.source = each.operand(0);
                }
                _ => return None,
            }
        }
        None
    }

    fn is_load(&self) -> bool {
        self.source.opcode() == Opcode::Load
    }
}

/// A variable slides along an array, and does not start as the element that it would have loaded.
pub fn is_wanted(function: &Function, inner: Loop) -> bool {
    let starts_elsewhere = |delay: Delay| {
        let evolution = function.evolution();
        let (start, step) = evolution.of(delay.source.operand(0))?.affine_in(inner)?;
        let first = delay.phi.incoming().find(|&(_, from)| !inner.contains(function, from))?.0;
        let is_element = first.opcode() == Opcode::Load
            && evolution.of(first.operand(0)) == evolution.advance(start, step, -delay.iterations);
        Some(!is_element && first.opcode() != Opcode::PHI)
    };
    let phis = inner.header.phis().into_iter().filter(|phi| !phi.ty().is_pointer());
    phis.filter_map(|phi| Delay::of(function, inner, phi, |_| false)).any(|delay| starts_elsewhere(delay) == Some(true))
}

/// What must be tested for the loop to leave the load's elements as they are. None if it is likely to change them.
fn writes_to_miss(nest: &Nest, load: Value) -> Option<Vec<(Span, Span)>> {
    let (function, evolution) = (nest.function, nest.function.evolution());
    let sets_errno = nest.body.iter().any(|&each| library::errors(function, each).is_some());
    if sets_errno && library::may_be_errno(function, load) {
        return None;
    }
    let read = Span::of_walk(nest, load)?;
    let may_change = |&&write: &&Value| overlap::is_write(nest, write) && overlap::may_meet(nest, load, write);
    let pair = |&write: &Value| {
        let written = Span::of_access(nest, write)?;
        // To work in place is one reason for sliding a window by hand.
        let is_in_place = evolution.sub(read.low, written.low).and_then(Scev::as_integer).is_some();
        (!is_in_place).then_some((read, written))
    };
    nest.body.iter().filter(may_change).map(pair).collect()
}

/// The delays that can be undone, each with the start and step of its source's address or value.
fn find(trial: &mut Trial, nest: &Nest, comparisons: &mut Comparisons) -> Vec<(Delay, (Scev, Scev))> {
    let (function, inner) = (nest.function, nest.inner());
    let is_counter = |each: Value| each.ty().is_integer() && nest.affine(each, false).is_some();
    let mut found = Vec::new();
    for delay in inner.header.phis().into_iter().filter_map(|phi| Delay::of(function, inner, phi, is_counter)) {
        let moving = if delay.is_load() { delay.source.operand(0) } else { delay.source };
        let Some(form) = nest.affine(moving, true) else { continue };
        if delay.is_load() {
            let Some(pairs) = writes_to_miss(nest, delay.source) else {
                trial.decline(Declined::MayBeOverwritten);
                continue;
            };
            pairs.into_iter().for_each(|(read, written)| comparisons.add(nest, read, written));
        }
        found.push((delay, form));
    }
    found
}

/// None if the copy has become unusable.
pub fn undo(trial: &mut Trial) -> Option<()> {
    let (function, inner) = (trial.function, trial.copy);
    let phis = inner.header.phis();
    let Ok(nest) = Nest::read(function, inner) else { return Some(()) };
    let mut comparisons = Comparisons::default();
    let delays = find(trial, &nest, &mut comparisons);
    let Some(first) = delays.iter().map(|(delay, _)| delay.iterations).max() else { return Some(()) };
    let is_read = |streams: Streams| delays.iter().all(|(delay, _)| streams.place(delay.phi).is_some());
    // Later steps make their tests before the first iterations, so every counter must have a closed form.
    let is_unsure = |&phi: &Value| nest.affine(phi, false).is_none() && nest.affine(phi, true).is_some();
    // On a nest of its own, which gathers the assumptions of the other accesses.
    let streams = Nest::read(function, inner).and_then(|nest| Streams::partition(&nest));
    if streams.is_ok_and(is_read) || phis.iter().any(is_unsure) {
        return Some(());
    }
    let Some(tests) = comparisons.tests(&nest, 0, usize::MAX) else { return Some(()) };
    let mut outline = Outline::of(function, inner)?;
    let evolution = function.evolution();
    let after = |form, iterations| count::after(function, form, evolution.constant(nest.trips.ty(), iterations));
    let counters: Vec<_> =
        phis.iter().map(|&phi| nest.affine(phi, false).and_then(|form| after(form, first))).collect();
    let walk = |(delay, form): &(Delay, (Scev, Scev))| Some([after(*form, first - delay.iterations)?, form.1]);
    let walks: Vec<_> = delays.iter().map(walk).collect::<Option<_>>()?;
    // LLVM vectorises a delaying phi only if it can move the phi's users after the load.
    let mut after_a_store = nest.body.iter().skip_while(|each| each.opcode() != Opcode::Store);
    trial.unblocks_vectoriser |=
        after_a_store.any(|&each| delays.iter().any(|(delay, _)| delay.is_load() && delay.source == each));
    function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, &nest, trial.fork);
        guard.require_assumptions();
        guard.require_that(nest.trips, Predicate::UGT, evolution.constant(nest.trips.ty(), first));
        tests.iter().for_each(|test| _ = guard.require_apart(test));
        guard.take(0).inspect(|&condition| trial.require(build, condition));
        let rest = build.plus(build.expand(nest.trips), -first);
        let starts: Vec<_> = counters.iter().map(|form| form.map(|form| build.expand(form))).collect();
        let walks: Vec<_> = walks.iter().map(|walk| walk.map(|part| build.expand(part))).collect();

        peel(build, &outline, first, phis.iter().copied().zip(starts));
        let (counter, exit) = (build.counter(&outline, build.index(0)), outline.exit());
        build.leave_at(&mut outline, counter, rest, exit);
        let top = outline.header.insertion_point().expect("a loop's header takes code");
        let afresh = |((delay, _), walk): (&(Delay, _), _)| (delay.phi, recompute(build, delay, walk, counter, top));
        for (phi, value) in delays.iter().zip(walks).map(afresh).collect::<Vec<_>>() {
            build.replace_uses(phi, value);
            build.erase(phi);
        }
    });
    drop(nest);
    trial.canonicalise()?;
    trial.sweep();
    trial.steps.push("loaded what it slid through variables");
    Some(())
}

/// Has a copy run the first iterations. Each phi goes on from its closed form, if it has one, or from the copy.
fn peel(build: Builder, outline: &Outline, iterations: i64, starts: impl Iterator<Item = (Value, Option<Value>)>) {
    let twins = build.copy_loop(outline, ".first");
    let (before, mut first) = (home(outline.entry), twins.outline.clone());
    let next = build.split_before(outline.entry, "esr.next");
    build.redirect(before, next, home(first.entry));
    for (phi, closed) in starts {
        let entry = phi.incoming_index(next).expect("the preheader");
        build.set_operand(phi, entry, closed.or(twins.of(phi).incoming_from(home(first.back))).expect("the latch"));
    }
    let counter = build.counter(&first, build.index(0));
    build.leave_at(&mut first, counter, build.index(iterations), next);
    // A scope that the body declares holds within one iteration, and so not between the parts.
    let body = first.blocks.iter().flat_map(Block::instructions);
    body.filter(|each| each.may_read_memory() || each.may_write_memory()).for_each(|each| build.forget_scopes(each));
    build.set_loop_hint(home(first.back), DONE, 1);
    build.set_loop_hint(home(first.back), "llvm.loop.isvectorized", 1);
}

/// Builds the phi's value before `top`, from the source's place in the iteration that it remembers.
fn recompute(build: Builder, delay: &Delay, [start, step]: [Value; 2], counter: Value, top: Value) -> Value {
    build.insert_before(top);
    build.locate_at(delay.source);
    let resize = if step.ty().bits() > counter.ty().bits() { Opcode::ZExt } else { Opcode::Trunc };
    let travel = build.binary(Opcode::Mul, step, build.cast(resize, counter, step.ty()));
    let source = if delay.is_load() {
        let load = build.load(delay.source.ty(), build.offset(start, travel, 1), delay.source.alignment());
        build.inherit_type_tags(load, &[delay.source]);
        load
    } else {
        build.binary(Opcode::Add, start, travel)
    };
    delay.casts.iter().rev().fold(source, |value, &cast| build.copy(cast, &[value]))
}
