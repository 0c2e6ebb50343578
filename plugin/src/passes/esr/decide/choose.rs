//! Decides: which form of the loop, and how each of its values is supplied.
//!
//! For each form, the search starts from supplying everything that recurs in one way, and then changes one node at a
//! time for as long as that gains. If the carried values outnumber the registers, the paper's moderation of register
//! pressure picks which to carry, and the search goes on from there.

use std::cell::Cell;

use index_vec::IndexVec;
use tracing::debug;

use super::cost::{Costs, Estimate};
use super::legal;
use super::schedule::{Schedule, Supplies, Supply};
use crate::OrderedSet;
use crate::algo::knapsack;
use crate::algo::offset::Offset;
use crate::llvm::Flags;
use crate::passes::esr::declined::Declined;
use crate::passes::esr::form;
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::{NodeId, Op, Ref};
use crate::passes::esr::read::number::Expressions;
use crate::passes::esr::settings::Settings;

/// The least estimated speed-up that is worth a rewrite, since the estimate is rough.
const MIN_GAIN: f64 = 1.2;
/// The same for a loop that is vectorised as it stands, which on large arrays mostly waits for memory.
const MIN_VECTOR_GAIN: f64 = 1.25;
/// The least that reuse across one more loop must add, for its buffers and its second version of the loop.
const MIN_GAIN_PER_LEVEL: f64 = 1.15;
/// A test of overlap before each row, in the units of `cost`.
const TEST: f64 = 10.0;
/// A loop of fewer iterations is told that its length is why it gains nothing.
const SHORT_ROW: u64 = 16;
/// The nodes and operations that the search of one form may visit; it then keeps the best that it has.
const SEARCH_BUDGET: usize = 400_000;
/// The most carried nodes among which the moderation of overlapping groups chooses.
const MAX_MODERATED: usize = 24;

/// What to do to a loop.
pub struct Plan {
    pub expressions: Expressions,
    pub schedule: Schedule,
    pub before: Estimate,
    pub after: Estimate,
    /// Shorter rows run the original loop.
    pub min_trips: u64,
}

struct Search<'a, 'f> {
    analysis: &'a Analysis<'f>,
    form: &'a Expressions,
    costs: Costs<'a, 'f>,
    options: IndexVec<NodeId, Vec<Supply>>,
    budget: Cell<usize>,
}

/// What the loop computes if nothing is kept.
pub fn as_written(form: &Expressions) -> Schedule {
    Schedule::of(form, &index_vec::index_vec![Supply::Recompute; form.graph.nodes.len()], &|_| false)
}

/// The plan that keeps nothing, if under its tests of overlap the loop is a stencil that vectorises.
pub fn only_vectorised(analysis: &Analysis, settings: &Settings) -> Option<Plan> {
    let Analysis { streams, body, .. } = analysis;
    let is_anchored = streams.rows.iter().all(|row| row.is_anchored || !row.is_memory());
    if !streams.has_stencil() || body.keeps_branches || !is_anchored {
        return None;
    }
    let (expressions, settings) = (body.expressions.clone(), Settings { force: false, chaos: None, ..*settings });
    let schedule = as_written(&expressions);
    let after = Costs::new(analysis, &settings, &expressions.graph).original(&schedule);
    let min_trips = legal::min_trips(analysis, &schedule);
    after.is_vectorised.then(|| Plan { expressions, schedule, before: after.clone(), after, min_trips })
}

/// `buffers` is the outermost level that buffers may reach, if there may be any; `granted` are flags to assume.
pub fn plan(
    analysis: &Analysis,
    settings: &Settings,
    buffers: Option<usize>,
    granted: Flags,
) -> Result<Plan, Declined> {
    let (function, written) = (analysis.nest.function, &analysis.body.expressions);
    let costs = Costs::new(analysis, settings, &written.graph);
    let before = costs.original(&as_written(written));
    debug!(cost = before.total, vectorised = before.is_vectorised, lanes = costs.lanes, "as it stands");
    let outermost = buffers.unwrap_or(0);
    let mut forms = form::all(analysis, settings, outermost, granted);

    let mut best: Option<(f64, usize, Schedule, Estimate)> = None;
    for (index, (name, form)) in forms.iter().enumerate() {
        let (costs, options) =
            (Costs::new(analysis, settings, &form.graph), legal::supplies(analysis, &form.graph, buffers));
        let search = Search { analysis, form, costs, options, budget: Cell::new(SEARCH_BUDGET) };
        for (schedule, after) in settings.chaos.map_or_else(|| search.run(outermost), |seed| search.at_random(seed)) {
            let mut score =
                after.total * if settings.force { 1.0 } else { MIN_GAIN_PER_LEVEL.powi(schedule.reach() as i32) };
            if let Some(seed) = settings.chaos {
                score = scramble(seed ^ index as u64) as f64;
            }
            let (reach, stages, kept) = (schedule.reach(), schedule.stages, schedule.channels.len());
            debug!(form = name, reach, stages, kept, cost = after.total, vectorised = after.is_vectorised, "tried");
            if best.as_ref().is_none_or(|(least, ..)| score < *least) {
                best = Some((score, index, schedule, after));
            }
        }
    }
    // Deferring errno or testing the strides lets a stencil vectorise, which is a gain even where nothing is kept.
    let may_unblock = analysis.errno == Errno::Deferred || analysis.streams.may_be_contiguous(function);
    if may_unblock && analysis.streams.has_stencil() && !settings.force {
        let schedule = as_written(written);
        let after = costs.estimate(&schedule);
        if after.is_vectorised && best.as_ref().is_none_or(|(least, ..)| after.total < *least) {
            best = Some((after.total, 0, schedule, after));
        }
    }
    let (_, index, schedule, after) = best.ok_or_else(|| why_nothing(analysis))?;
    let mut min_trips = legal::min_trips(analysis, &schedule);
    if !settings.force {
        let gain = before.total / after.total;
        if gain < if before.is_vectorised { MIN_VECTOR_GAIN } else { MIN_GAIN } {
            return Err(match why_nothing(analysis) {
                cause @ (Declined::ErrnoObserved | Declined::MayBeOverwritten | Declined::TooFewTrips) => cause,
                _ => Declined::Unprofitable { gain },
            });
        }
        let tests = analysis.overlap.tests.iter().filter(|test| test.level == 0 && test.reach <= schedule.reach());
        let start_up = (after.per_row - before.per_row).max(after.per_row / 2.0) + TEST * tests.count() as f64;
        let repaid = (2.0 * start_up / (before.per_element - after.per_element)).ceil() as u64;
        // Each stage has a scalar remainder of its own, which short rows cannot afford.
        let vectors = if before.is_vectorised { 4 } else { u64::from(may_unblock && after.is_vectorised) };
        let fills_vectors = vectors * schedule.stages as u64 * u64::from(costs.lanes);
        min_trips = min_trips.max(repaid).max(fills_vectors);
    }
    if function.evolution().max_trips(analysis.nest.inner()).is_some_and(|most| most < min_trips) {
        return Err(Declined::TooFewTrips);
    }
    Ok(Plan { expressions: forms.swap_remove(index).1, schedule, before, after, min_trips })
}

fn why_nothing(analysis: &Analysis) -> Declined {
    let Analysis { streams, overlap, body, errno, .. } = analysis;
    let spreads = |row: &&crate::passes::esr::read::streams::Row| {
        row.is_read() && row.members.iter().any(|member| member.1 != row.members[0].1)
    };
    let recurs = |is_lazy: bool| {
        let graph = &body.expressions.graph;
        let computed = as_written(&body.expressions).computed;
        let mut nodes =
            computed.chunk_by(|a, b| a.1.node == b.1.node).map(|uses| (&graph.nodes[uses[0].1.node], uses.len()));
        nodes.any(|(node, uses)| uses > 1 && node.shape.is_lazy == is_lazy)
    };
    let is_short =
        analysis.nest.function.evolution().max_trips(analysis.nest.inner()).is_some_and(|most| most < SHORT_ROW);
    let stays_under_condition =
        |row: &crate::passes::esr::read::streams::Row| row.accesses().any(|each| !analysis.nest.is_certain(each));
    if overlap.disturbed.iter().map(|&row| &streams.rows[row]).any(|row| spreads(&row)) {
        Declined::MayBeOverwritten
    } else if *errno == Errno::Observed {
        Declined::ErrnoObserved
    } else if recurs(true) || streams.rows.iter().filter(spreads).any(stays_under_condition) {
        Declined::Conditional
    } else if recurs(false) && is_short {
        Declined::TooFewTrips
    } else if recurs(false) {
        Declined::Unprofitable { gain: 1.0 }
    } else {
        Declined::NothingRecurs
    }
}

/// SplitMix64.
fn scramble(seed: u64) -> u64 {
    let mixed = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Search<'_, '_> {
    fn schedule(&self, supplies: &Supplies) -> Schedule {
        let schedule =
            Schedule::of(self.form, supplies, &|value| legal::may_compute(self.analysis, &self.form.graph, value));
        self.budget.set(self.budget.get().saturating_sub(supplies.len() / 4 + schedule.computed.len()));
        schedule
    }

    fn finish(&self, supplies: &Supplies) -> Option<(Schedule, Estimate)> {
        let schedule = self.schedule(supplies);
        let estimate = self.costs.estimate(&schedule);
        let is_usable = !schedule.channels.is_empty() && self.costs.fits(&estimate);
        (is_usable && legal::allows(self.analysis, &schedule)).then_some((schedule, estimate))
    }

    /// Any legal choice must give the right result; this makes one without regard to profit.
    fn at_random(&self, seed: u64) -> Vec<(Schedule, Estimate)> {
        let attempt = |attempt: u64| {
            let pick = |(node, options): (NodeId, &Vec<Supply>)| {
                let roll = scramble(scramble(seed).wrapping_add(attempt << 32) ^ node.index() as u64) as usize;
                options.get(roll % (2 * options.len() + 1)).copied().unwrap_or_default()
            };
            self.finish(&self.options.iter_enumerated().map(pick).collect())
        };
        (0..8).find_map(attempt).into_iter().collect()
    }

    /// The best schedule from each starting point.
    fn run(&self, outermost: usize) -> Vec<(Schedule, Estimate)> {
        let mut found = Vec::new();
        for (reach, is_swept) in (0..=outermost).flat_map(|reach| [(reach, false), (reach, true)]) {
            let start = |(node, options): (NodeId, &Vec<Supply>)| {
                let is_leaf = matches!(self.form.graph.nodes[node].shape.op, Op::Element { .. });
                let fitting =
                    (0..=reach).rev().map(|reach| Supply::Keep { reach, is_swept }).find(|each| options.contains(each));
                fitting.filter(|_| !is_leaf).unwrap_or_default()
            };
            let mut supplies: Supplies = self.options.iter_enumerated().map(start).collect();
            let first = self.schedule(&supplies);
            let is_new = (first.reach(), first.stages > 1) == (reach, is_swept);
            if is_new {
                // A node that is not kept now should not come to be kept as a side effect of a later change.
                let kept: OrderedSet<_> = first.channels.iter().map(|channel| channel.lead.node).collect();
                supplies
                    .iter_mut_enumerated()
                    .filter(|(node, _)| !kept.contains(node))
                    .for_each(|(_, each)| *each = Supply::Recompute);
                self.climb(&mut supplies, reach, false);
                if self.moderate(&mut supplies) {
                    self.climb(&mut supplies, reach, true);
                }
                found.extend(self.finish(&supplies));
            }
        }
        found
    }

    fn climb(&self, supplies: &mut Supplies, outermost: usize, within_registers: bool) {
        let total = |supplies: &Supplies| {
            let schedule = self.schedule(supplies);
            let estimate = self.costs.estimate(&schedule);
            let is_allowed =
                (!within_registers || self.costs.fits(&estimate)) && legal::allows(self.analysis, &schedule);
            if is_allowed { estimate.total } else { f64::INFINITY }
        };
        let mut least = total(supplies);
        let mut has_gained = true;
        while std::mem::take(&mut has_gained) {
            let Schedule { channels, computed, .. } = self.schedule(supplies);
            let recurring = computed.chunk_by(|a, b| a.1.node == b.1.node).filter(|uses| {
                let node = uses[0].1.node;
                uses.len() > 1
                    || self.form.columns.contains_key(&node)
                    || matches!(self.options[node][..], [Supply::Forward { .. }, ..])
            });
            let mut nodes: OrderedSet<_> =
                channels.iter().map(|channel| channel.lead.node).chain(recurring.map(|uses| uses[0].1.node)).collect();
            nodes.sort_by(|&a, &b| self.costs.worth(b).total_cmp(&self.costs.worth(a)));
            for node in nodes {
                let is_in_reach =
                    |option: &&Supply| !matches!(option, Supply::Keep { reach, .. } if *reach > outermost);
                for &option in self.options[node].iter().filter(is_in_reach).chain(&[Supply::Recompute]) {
                    if self.budget.get() == 0 {
                        return;
                    }
                    let old = std::mem::replace(&mut supplies[node], option);
                    match (old != option).then(|| total(supplies)) {
                        Some(cost) if cost < least - 1e-9 => (least, has_gained) = (cost, true),
                        _ => supplies[node] = old,
                    }
                }
            }
        }
    }

    /// Recomputes carried values until the rest fit in the registers. Returns whether they did not fit.
    fn moderate(&self, supplies: &mut Supplies) -> bool {
        let mut schedule = self.schedule(supplies);
        let estimate = self.costs.estimate(&schedule);
        let crowded = estimate.registers.iter().filter(|&(&class, &count)| count > self.costs.capacity(class));
        for (&class, _) in crowded {
            let weight =
                |schedule: &Schedule| self.costs.estimate(schedule).registers.get(&class).copied().unwrap_or(0);
            let carried = schedule.channels.iter().filter(
                |each| matches!(self.costs.registers(each, estimate.is_vectorised), (own, 1..) if own == class),
            );
            let groups: Vec<_> =
                carried.map(|channel| channel.lead.node).collect::<OrderedSet<_>>().into_iter().collect();
            let with = |chosen: &[bool]| {
                let mut supplies = supplies.clone();
                groups
                    .iter()
                    .enumerate()
                    .filter(|&(index, _)| chosen.get(index) != Some(&true))
                    .for_each(|(_, &node)| supplies[node] = Supply::Recompute);
                supplies
            };
            let measure = |chosen: &[bool]| {
                let schedule = self.schedule(&with(chosen));
                (weight(&schedule), -self.costs.estimate(&schedule).total)
            };
            let contains_another = |&outer: &NodeId| {
                let parts = self.form.graph.closure([Ref { node: outer, at: Offset::ZERO }]);
                parts.iter().any(|part| part.node != outer && groups.contains(&part.node))
            };
            let capacity = self.costs.capacity(class);
            let chosen = if groups.iter().any(contains_another) {
                knapsack::overlapping(groups.len().min(MAX_MODERATED), capacity, measure)
            } else {
                let without_any = measure(&[]).1;
                let alone = |index| measure(&(0..=index).map(|other| other == index).collect::<Vec<_>>());
                let items: Vec<_> =
                    (0..groups.len()).map(alone).map(|(weight, value)| (weight, value - without_any)).collect();
                knapsack::independent(&items, capacity)
            };
            *supplies = with(&chosen);
            schedule = self.schedule(supplies);
        }
        !self.costs.fits(&estimate)
    }
}
