//! Decides whether a loop with inner loops may run in lanes, and whether that gains.

use crate::passes::esr::read::overlap;
use rustc_hash::FxHashMap;
use tracing::debug;

use super::shapes::{Shape, Shapes, UNIFORM};
use crate::analysis::loops;
use crate::llvm::{Function, Loop, Opcode, Remark, Scev, Type, Value};
use crate::passes::esr::declined::{Declined, Obstacle};
use crate::passes::esr::lanes::{operations, price};
use crate::passes::esr::read::nest::{self, Nest};
use crate::passes::esr::read::{library, trust};
use crate::passes::esr::settings::Settings;

/// The most levels of loops inside the one whose iterations become lanes.
const MAX_DEPTH: usize = 3;
const MAX_BODY: usize = 400;
const MAX_OUTPUTS: usize = 4;
const MAX_LANES: u32 = 64;
/// The registers that each value of the inner loops fills, and that all their accumulators may.
const REGISTERS_EACH: u32 = 4;
const ACCUMULATORS: u32 = 8;
/// The iterations that an inner loop is taken to have.
const USUAL_TAPS: f64 = 5.0;
/// Each test of an assumption, and each element that is moved into a vector on its own, in the units of `price`.
const TEST: f64 = 4.0;
const LANE: f64 = 3.0;
const MIN_GAIN: f64 = 2.0;

/// An element that each iteration may store to, any number of times.
pub struct Output {
    pub walk: (Scev, Scev),
    pub stride: i64,
    pub ty: Type,
    pub stores: Vec<Value>,
}

pub struct Plan {
    pub shapes: Shapes,
    pub counters: Vec<(Value, (Scev, Scev))>,
    pub outputs: Vec<Output>,
    /// For each load, the outputs that it must be tested to miss.
    pub suspects: FxHashMap<Value, Vec<usize>>,
    /// Pairs of outputs whose rows must be tested to be apart.
    pub rivals: Vec<(usize, usize)>,
    /// No iteration reads its own output, so one may run twice.
    pub is_repeatable: bool,
    pub lanes: u32,
    gain: f64,
}

/// The loops around an innermost one that are worth a closer look, from the inside out.
pub fn candidates(function: &Function, inner: Loop) -> Vec<Loop> {
    let computes = |each: &Value| each.opcode() == Opcode::PHI && !each.ty().is_pointer();
    let has_accumulator = inner.header.phis().iter().filter(|each| computes(each)).count() > 1
        || inner.header.phis().iter().any(|phi| phi.ty().is_float());
    let is_plain = |outer: &Loop| {
        let body = outer.instructions(function);
        body.len() <= MAX_BODY
            && outer.exiting_blocks(function).len() == 1
            && !loops::is_finished(function, *outer)
            && nest::check_instructions(function, &body).is_ok()
    };
    let stores = |outer: &Loop| outer.instructions(function).iter().any(|each| each.opcode() == Opcode::Store);
    let around = inner.ancestry(function).skip(1).take(if has_accumulator { MAX_DEPTH } else { 0 });
    around.take_while(is_plain).filter(stores).collect()
}

impl Plan {
    /// Requires the loop in canonical form. Changes nothing.
    pub fn of(nest: &Nest, settings: &Settings) -> Result<Self, Declined> {
        let counter = |phi: Value| {
            nest.affine(phi, false).filter(|(_, step)| step.as_integer().is_some()).map(|form| (phi, form))
        };
        let counters: Vec<_> = nest
            .inner()
            .header
            .phis()
            .into_iter()
            .map(counter)
            .collect::<Option<_>>()
            .ok_or(Declined::Scalar(Obstacle::Recurrence))?;
        let steps: Vec<_> = counters.iter().filter_map(|&(phi, (_, step))| Some((phi, step.as_integer()?))).collect();
        let shapes = Shapes::find(nest, &steps).ok_or(Declined::Budget("the inner loops of a nest"))?;
        if counters.iter().any(|&(phi, _)| shapes.of(phi) == Shape::Varying) || nest.trips.ty().bits() < 32 {
            return Err(Declined::Scalar(Obstacle::IrregularStore));
        }
        nest.body.iter().try_for_each(|&each| check(nest, &shapes, each)).map_err(Declined::Scalar)?;
        check_errno(nest).map_err(Declined::Scalar)?;
        let (outputs, suspects, rivals) = (outputs(nest).map_err(Declined::Scalar)?, FxHashMap::default(), Vec::new());
        let lanes = settings.chaos.map_or_else(|| lanes(nest, &shapes), |seed| 8 << (seed % 2));
        let mut plan = Self { shapes, counters, outputs, suspects, rivals, is_repeatable: true, lanes, gain: 0.0 };
        plan.find_suspects(nest).map_err(Declined::Scalar)?;
        plan.gain = plan.estimate(nest);
        debug!(lanes, gain = plan.gain, "in lanes around the inner loops");
        if nest.function.evolution().max_trips(nest.inner()).is_some_and(|most| most < lanes.into()) {
            return Err(Declined::TooFewTrips);
        }
        if plan.gain < MIN_GAIN && !settings.force {
            return Err(Declined::Scalar(Obstacle::Dear));
        }
        Ok(plan)
    }

    fn find_suspects(&mut self, nest: &Nest) -> Result<(), Obstacle> {
        let (function, evolution) = (nest.function, nest.function.evolution());
        let may_meet =
            |access: Value, output: &Output| output.stores.iter().any(|&store| overlap::may_meet(nest, access, store));
        for (position, &load) in nest.body.iter().enumerate().filter(|(_, each)| each.opcode() == Opcode::Load) {
            for (index, output) in self.outputs.iter().enumerate().filter(|(_, output)| may_meet(load, output)) {
                let is_own = load.ty() == output.ty && nest.affine(load.operand(0), false) == Some(output.walk);
                let is_first = function.loop_of(load.block().expect("in the loop")) == Some(nest.inner())
                    && output.stores.iter().all(|store| !nest.body[..position].contains(store));
                let base = |form: Scev| evolution.pointer_base(form);
                if is_own && is_first {
                    self.is_repeatable = false;
                } else if is_own || evolution.of(load.operand(0)).map(base) == Some(base(output.walk.0)) {
                    // A nest that works in place would fail its test at nearly every point.
                    return Err(Obstacle::Recurrence);
                } else {
                    self.suspects.entry(load).or_default().push(index);
                }
            }
        }
        for (index, a) in self.outputs.iter().enumerate() {
            let is_rival = |b: &Output| !interleave(function, a, b) && b.stores.iter().any(|&store| may_meet(store, a));
            self.rivals.extend(
                self.outputs[..index].iter().enumerate().filter(|(_, b)| is_rival(b)).map(|(other, _)| (index, other)),
            );
        }
        Ok(())
    }

    /// The speed-up over the original, or over what LLVM's vectoriser may make of its inner loops.
    fn estimate(&self, nest: &Nest) -> f64 {
        let (function, lanes) = (nest.function, f64::from(self.lanes));
        let (mut scalar, mut vector, mut gathers) = (0.0, 0.0, false);
        for &each in &nest.body {
            let depth = function
                .loop_of(each.block().expect("in the loop"))
                .expect("a loop")
                .ancestry(function)
                .take_while(|&own| own != nest.inner())
                .count();
            let (weight, own) = (USUAL_TAPS.powi(depth as i32), price::scalar_cost(function, each));
            let ty = if each.is_simple_access() { each.accessed_type() } else { each.ty() };
            let is_scattered = each
                .address()
                .and_then(|address| self.shapes.stride(address))
                .is_some_and(|stride| stride != 0 && stride.unsigned_abs() != function.size_of(ty));
            let tests = self.suspects.get(&each).map_or(0, Vec::len)
                + usize::from(
                    each.opcode() == Opcode::ICmp
                        || !each.intrinsic().is_empty() && self.shapes.of(each) != Shape::Varying,
                );
            let cost = match each.opcode() {
                _ if is_scattered => lanes * LANE,
                Opcode::Store => own * price::registers(function, ty, self.lanes),
                _ if self.shapes.of(each) != Shape::Varying => own,
                Opcode::Call if !operations::is_lanewise(each) => lanes * (own + LANE),
                Opcode::Load | Opcode::PHI | Opcode::FAdd | Opcode::FSub | Opcode::FMul => {
                    own * price::registers(function, ty, self.lanes)
                }
                _ => function
                    .target()
                    .cost(each, self.lanes)
                    .map_or(lanes * (own + LANE), f64::from)
                    .min(lanes * (own + LANE)),
            };
            (scalar, vector) = (scalar + weight * own, vector + weight * (cost + TEST * tests as f64) / lanes);
            gathers |= is_scattered && depth > 0;
        }
        let is_ordered = |each: &Value| {
            each.opcode() == Opcode::PHI
                && each.ty().is_float()
                && each.users().iter().all(|user| !user.flags().allow_regrouping())
        };
        if gathers && !nest.body.iter().any(is_ordered) { 1.0 } else { scalar / vector }
    }

    pub fn remark(&self, nest: &Nest) -> Remark {
        let message = format!(
            "vectorised the loop around its inner loops, {} iterations at a time, each in its original order",
            self.lanes
        );
        let remark = Remark::passed("Vectorised", nest.inner().header.terminator(), message).about_loop();
        remark.with("EstimatedGain", format!("{:.2}", self.gain)).with("MinTrips", self.lanes)
    }
}

/// Two outputs are different fields of one record.
fn interleave(function: &Function, a: &Output, b: &Output) -> bool {
    let gap = function.evolution().sub(b.walk.0, a.walk.0).and_then(Scev::as_integer).filter(|_| a.stride == b.stride);
    let ([size, other], stride) = ([a, b].map(|each| function.size_of(each.ty) as i64), a.stride.abs());
    gap.is_some_and(|gap| (size..=stride - other).contains(&gap.rem_euclid(stride)))
}

fn check(nest: &Nest, shapes: &Shapes, each: Value) -> Result<(), Obstacle> {
    let function = nest.function;
    if each.users().iter().any(|&user| !nest.inner().defines(function, user)) {
        return Err(Obstacle::Recurrence);
    }
    if operations::is_promise(each) {
        return Ok(());
    }
    if each.is_terminator() {
        let is_shared = each.block() == Some(nest.latch)
            || each.condition().is_none_or(|condition| shapes.of(condition) == UNIFORM);
        return if each.opcode() == Opcode::Br && is_shared { Ok(()) } else { Err(Obstacle::MostlyConditional) };
    }
    operations::check(function, each)?;
    if shapes.of(each) == Shape::Varying && each.ty().is_pointer()
        || each.address().is_some_and(|address| shapes.of(address) == Shape::Varying)
    {
        return Err(Obstacle::IrregularLoad);
    }
    if each.opcode() == Opcode::Call && !operations::is_harmless_call(function, each) {
        return Err(Obstacle::CallWithEffects);
    }
    Ok(())
}

/// The calls are made in another order, and some twice.
fn check_errno(nest: &Nest) -> Result<(), Obstacle> {
    let errors = nest.body.iter().filter_map(|&each| library::errors(nest.function, each));
    let has_two_codes = library::have_two_codes(errors.clone());
    let may_be_errno =
        |&each: &Value| each.is_simple_access() && library::may_be_errno(nest.function, each) && !trust::is_own(each);
    if has_two_codes || errors.count() > 0 && nest.body.iter().any(may_be_errno) {
        Err(Obstacle::Errno)
    } else {
        Ok(())
    }
}

fn outputs(nest: &Nest) -> Result<Vec<Output>, Obstacle> {
    let mut outputs: Vec<Output> = Vec::new();
    for &store in nest.body.iter().filter(|each| each.opcode() == Opcode::Store) {
        let (walk, ty) = (nest.affine(store.operand(1), false).ok_or(Obstacle::IrregularStore)?, store.accessed_type());
        let is_modest = |stride: &i64| (nest.function.size_of(ty)..=1 << 16).contains(&stride.unsigned_abs());
        let stride = walk.1.as_integer().filter(is_modest).ok_or(Obstacle::IrregularStore)?;
        match outputs.iter_mut().find(|each| (each.walk, each.ty) == (walk, ty)) {
            Some(output) => output.stores.push(store),
            None => outputs.push(Output { walk, stride, ty, stores: vec![store] }),
        }
    }
    if outputs.len() > MAX_OUTPUTS { Err(Obstacle::Dear) } else { Ok(outputs) }
}

/// Enough for several registers of each accumulator, since each waits for its last operation.
fn lanes(nest: &Nest, shapes: &Shapes) -> u32 {
    let function = nest.function;
    let own_loop = |each: &Value| function.loop_of(each.block().expect("in the loop")).expect("a loop");
    let inside = || {
        nest.body
            .iter()
            .filter(|each| shapes.of(**each) == Shape::Varying && own_loop(each).children(function).is_empty())
    };
    let widest = inside().map(|each| function.size_of(each.ty()) as u32).max().unwrap_or(8).next_power_of_two();
    let accumulators = inside()
        .filter(|each| each.opcode() == Opcode::PHI && each.block() == Some(own_loop(each).header))
        .count()
        .max(1) as u32;
    let each = (ACCUMULATORS / accumulators.next_power_of_two()).clamp(1, REGISTERS_EACH);
    (function.target().vector_bits() / 8 / widest * each).clamp(8, MAX_LANES)
}
