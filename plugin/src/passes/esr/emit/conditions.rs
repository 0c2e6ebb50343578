//! Everything that must hold for a plan to run, as conditions of its guard.

use super::guard::Guard;
use super::surgery::Builder;
use crate::OrderedSet;
use crate::llvm::{Predicate, Scev, Value};
use crate::passes::esr::decide::choose::Plan;
use crate::passes::esr::decide::footprint::Footprint;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::streams::Row;

/// With no factor above this, the size of the buffers has not wrapped.
const MAX_EXTENT: i64 = 1 << 20;

/// The ends of what is read, and of what is written.
pub type Hulls = [(Value, Value); 2];

/// The rows are long enough, and there are enough of them to repay the first. `height` is their number, if that matters.
pub fn require_size(guard: &mut Guard, analysis: &Analysis, plan: &Plan, height: Option<Scev>) {
    let count = |count: u64| analysis.nest.function.evolution().constant(analysis.nest.trips.ty(), count as i64);
    if plan.min_trips > 1 {
        guard.require_length(count(plan.min_trips));
    }
    if let Some(height) = height {
        let span = plan.schedule.channels.iter().map(|channel| channel.lead.at[1] - channel.slots[0].row[1]).max();
        guard.require_that(height, Predicate::UGE, count(2 + span.unwrap_or(0).unsigned_abs() as u64));
    }
}

/// The rows are as they were read.
pub fn require_rows(guard: &mut Guard, analysis: &Analysis, plan: &Plan) {
    let evolution = analysis.nest.function.evolution();
    guard.require_assumptions();
    analysis.streams.unproved.iter().for_each(|&(a, b)| guard.require_that(a, Predicate::EQ, b));
    for &(step, size) in &analysis.overlap.wide_steps {
        let [margin, both] = [1, 2].map(|sides| evolution.constant(step.ty(), sides * (size as i64 - 1)));
        guard.require_that(evolution.add(step, margin).expect("of one type"), Predicate::UGT, both);
    }
    let unit_steps: OrderedSet<_> =
        analysis.streams.rows.iter().filter_map(|row| unit_step(analysis, plan, row)).collect();
    unit_steps.into_iter().for_each(|(step, unit)| guard.require_that(step, Predicate::EQ, unit));
}

/// A step that the plan takes to be one element, and the size of that.
pub fn unit_step(analysis: &Analysis, plan: &Plan, row: &Row) -> Option<(Scev, Scev)> {
    let function = analysis.nest.function;
    let step = row.byte_step(function).filter(|_| plan.after.assumes_contiguous)?;
    Some((step, function.evolution().constant(step.ty(), function.size_of(row.ty) as i64)))
}

/// No write reaches what is kept. Returns the hulls of the tests that cover less than a whole nest of planes.
pub fn require_apart(guard: &mut Guard, analysis: &Analysis, reach: usize) -> Vec<Hulls> {
    let tests = analysis.overlap.tests.iter().filter(|test| test.reach <= reach);
    let hulls = tests.map(|test| (test.level, guard.require_apart(test)));
    hulls.filter(|&(level, _)| level < 2).map(|(_, hulls)| hulls).collect()
}

/// A test that buffers of so many `bytes`, for a nest with these `extents`, fit their room.
pub fn fits(build: Builder, footprint: &Footprint, bytes: Value, extents: impl Iterator<Item = Value>) -> Value {
    let room = build.compare(Predicate::ULE, bytes, build.index(footprint.bytes as i64));
    build.all(extents.map(|extent| build.compare(Predicate::ULE, extent, build.index(MAX_EXTENT))).chain([room]))
}
