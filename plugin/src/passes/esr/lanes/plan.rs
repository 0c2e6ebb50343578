//! Decides whether a loop runs in lanes, and how.

use index_vec::IndexVec;
use tracing::debug;

use super::convert::{self, Converted};
use super::families::{self, Anticipated, Peeled};
use super::narrow;
use super::order::{self, Order};
use super::price::{self, Pricer, Prices};
use super::program::{Access, Layout, Node, NodeId, Op, Program};
use super::stages::{self, Stage};
use crate::OrderedSet;
use crate::llvm::{Remark, Scev, Value};
use crate::passes::esr::declined::{Declined, Obstacle};
use crate::passes::esr::read::count::Comparison;
use crate::passes::esr::read::errno::TRIPS_PAST_ERRNO;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::span::Apart;
use crate::passes::esr::settings::Settings;

/// The least estimated speed-up that is worth a second loop, since the estimate is rough.
const MIN_GAIN: f64 = 1.25;
/// The most that the lanes may cost, as a share of what the original does when none of its conditions hold.
const MAX_RISK: f64 = 0.75;
/// A test of overlap, and entering and leaving the lanes, in the units of `price`.
const TEST: f64 = 10.0;
const START_UP: f64 = 20.0;
/// The most operations that are written out for each lane, all lanes together.
const MAX_SERIAL: usize = 1024;

/// Why LLVM's vectoriser leaves the loop scalar, or does it badly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Hindrance {
    ConditionalLoad,
    ChoiceOfAddress,
    Call,
    Recurrence,
    UnknownStep,
}

pub struct Plan {
    pub program: Program,
    pub stages: Vec<Stage>,
    pub is_narrow: IndexVec<NodeId, bool>,
    pub lanes: u32,
    pub counters: Vec<(Value, (Scev, Scev))>,
    pub unit_steps: OrderedSet<(Scev, Scev)>,
    pub premises: OrderedSet<Comparison>,
    pub tests: Vec<Apart>,
    pub peeled: Peeled,
    /// Running an iteration twice changes nothing, so the last lanes may overlap those before.
    pub is_repeatable: bool,
    pub min_trips: u64,
    hindrances: OrderedSet<Hindrance>,
    pub prices: Prices,
}

impl Plan {
    /// Requires the innermost loop in canonical form. Changes nothing. `is_shaped` says that the loop is a copy that
    /// nothing but a gain will keep, so it does not matter whether LLVM could vectorise it.
    pub fn of(nest: &Nest, settings: &Settings, is_shaped: bool) -> Result<Self, Declined> {
        let Converted { mut program, counters, unit_steps, has_choice } = convert::convert(nest)?;
        let families = families::gather(nest, &program);
        let Anticipated { loads: anticipated, mut peeled, premises } =
            families::anticipate(nest, &mut program, &families);
        // What the loop leaves behind comes from the original's last iteration.
        let is_used_later = |each: &Value| each.users().iter().any(|&user| !nest.inner().defines(nest.function, user));
        peeled.tail = peeled.tail.max(nest.body.iter().any(is_used_later).into());
        let order = order::find(nest, &program, &families, &anticipated)?;
        let (program, stages) = with_records(nest, program, &families, &order);
        let is_narrow = narrow::find(&program);
        let pricer = Pricer { nest, program: &program, stages: &stages, is_narrow: &is_narrow, stalls: &order.stalls };
        let carries =
            |id: &NodeId| matches!(program.nodes[*id].op, Op::Carried(_)) || program.nodes[*id].errno_call().is_some();
        let is_repeatable = order.edges.is_empty() && !stages.iter().flat_map(Stage::nodes).any(carries);
        let lanes = settings.chaos.map_or_else(|| pricer.lanes(is_repeatable), |seed| 4 << (seed % 3));
        if lanes < 2 {
            return Err(Declined::Scalar(Obstacle::NoVectors));
        }
        let prices = pricer.prices(lanes);
        let Order { tests, .. } = order;
        let hindrances = OrderedSet::default();
        let mut plan = Self {
            program,
            stages,
            is_narrow,
            lanes,
            counters,
            unit_steps,
            premises,
            tests,
            peeled,
            is_repeatable,
            min_trips: 0,
            hindrances,
            prices,
        };
        plan.hindrances = plan.find_hindrances(nest, &anticipated, has_choice);
        plan.min_trips = plan.least_trips(settings);
        debug!(lanes, ?prices, hindrances = ?plan.hindrances, min_trips = plan.min_trips, "in lanes");
        plan.check_profit(nest, settings, is_shaped)?;
        Ok(plan)
    }

    pub fn gain(&self) -> f64 {
        self.prices.usual / self.prices.in_lanes
    }

    /// LLVM would not vectorise the loop even with fewer calls and a test of its steps.
    pub fn needs_selects(&self) -> bool {
        self.hindrances.iter().any(|each| matches!(each, Hindrance::ConditionalLoad | Hindrance::ChoiceOfAddress))
    }

    fn least_trips(&self, settings: &Settings) -> u64 {
        let ends = (self.peeled.head + self.peeled.tail) as u64;
        let legal = ends + u64::from(self.lanes).max(TRIPS_PAST_ERRNO);
        let saved = (self.prices.usual - self.prices.in_lanes).max(0.1);
        let repaid = (2.0 * (START_UP + TEST * self.tests.len() as f64) / saved).ceil() as u64;
        if settings.force { legal } else { legal.max(ends + repaid).max(ends + 3 * u64::from(self.lanes) / 2) }
    }

    fn serial_stages(&self) -> impl Iterator<Item = &[NodeId]> {
        self.stages.iter().filter(|stage| matches!(stage, Stage::Serial(_))).map(Stage::nodes)
    }

    fn find_hindrances(&self, nest: &Nest, anticipated: &[NodeId], has_choice: bool) -> OrderedSet<Hindrance> {
        let (function, nodes) = (nest.function, &self.program.nodes);
        let lacks_mask = |&id: &NodeId| !price::has_masked_form(function, &nodes[id], self.lanes);
        // LLVM branches or gathers for these, in each lane.
        let is_dear_to_mask = |(id, access): (NodeId, Access)| {
            let is_still = access.layout(function.size_of(nodes[id].ty)) == Layout::Still;
            let is_dear = |mask| is_still || self.stages.contains(&Stage::Once(mask)) && lacks_mask(&id);
            !nodes[id].is_store() && nodes[id].mask.is_some_and(is_dear)
        };
        let is_opaque = |&id: &NodeId| match nodes[id].op {
            Op::Call(call) => call.intrinsic().is_empty(),
            Op::SquareRoot(_) => true,
            _ => false,
        };
        let found = [
            (
                Hindrance::ConditionalLoad,
                anticipated.iter().any(lacks_mask) || self.program.accesses().into_iter().any(is_dear_to_mask),
            ),
            (Hindrance::ChoiceOfAddress, has_choice),
            (Hindrance::Call, self.stages.iter().flat_map(Stage::nodes).any(is_opaque)),
            (
                Hindrance::Recurrence,
                self.serial_stages()
                    .any(|stage| stage.len() > 1 && stage.iter().any(|&id| nodes[id].errno_call().is_none())),
            ),
            (Hindrance::UnknownStep, !self.unit_steps.is_empty()),
        ];
        found.into_iter().filter(|&(_, is_there)| is_there).map(|(hindrance, _)| hindrance).collect()
    }

    fn check_profit(&self, nest: &Nest, settings: &Settings, is_shaped: bool) -> Result<(), Declined> {
        if self.serial_stages().map(<[_]>::len).sum::<usize>() * self.lanes as usize > MAX_SERIAL {
            return Err(Declined::Budget("the operations that run lane by lane"));
        }
        if nest.function.evolution().max_trips(nest.inner()).is_some_and(|most| most < self.min_trips) {
            return Err(Declined::TooFewTrips);
        }
        if settings.chaos.is_some() || settings.force && (is_shaped || !self.hindrances.is_empty()) {
            return Ok(());
        }
        // A vector library's calls are far cheaper than calls lane by lane.
        let has_vector_form = |call: Value| !call.may_write_memory() && nest.function.target().has_vector_form(call, 4);
        let is_in_library = |node: &Node| matches!(node.op, Op::Call(call) if has_vector_form(call));
        if self.hindrances.is_empty() && !is_shaped || self.program.nodes.iter().any(is_in_library) {
            return Err(Declined::NothingRecurs);
        }
        let Prices { usual, least, in_lanes } = self.prices;
        if self.gain() < MIN_GAIN || least < usual && in_lanes > MAX_RISK * least {
            let obstacle = if self.gain() >= MIN_GAIN {
                Obstacle::MostlyConditional
            } else if self.program.nodes.iter().any(|node| matches!(node.op, Op::Call(_))) {
                Obstacle::MostlyCalls
            } else if self.hindrances.contains(&Hindrance::Recurrence) {
                Obstacle::Recurrence
            } else {
                Obstacle::Dear
            };
            return Err(Declined::Scalar(obstacle));
        }
        Ok(())
    }

    pub fn remark(&self, nest: &Nest) -> Remark {
        let phrase = |hindrance: &Hindrance| match hindrance {
            Hindrance::ConditionalLoad => "made its conditional loads ahead of their tests",
            Hindrance::ChoiceOfAddress => "chose between values instead of addresses",
            Hindrance::Call => "gave its calls a stage of their own",
            Hindrance::Recurrence => "kept the order of its recurrence in a stage of its own",
            Hindrance::UnknownStep => "tested that its arrays are contiguous",
        };
        let how: Vec<_> = self.hindrances.iter().map(phrase).collect();
        let message = format!(
            "vectorised the loop, {} iterations at a time{}{}",
            self.lanes,
            if how.is_empty() { "" } else { ": " },
            how.join(", ")
        );
        let remark = Remark::passed("Vectorised", nest.inner().header.terminator(), message).about_loop();
        remark.with("EstimatedGain", format!("{:.2}", self.gain())).with("MinTrips", self.min_trips)
    }
}

/// Cuts the program into stages, with the fields of records merged unless that makes a cycle.
fn with_records(nest: &Nest, program: Program, families: &[families::Family], order: &Order) -> (Program, Vec<Stage>) {
    let mut wide = program.clone();
    let merged = families::merge_fields(nest, &mut wide, families);
    if !merged.is_empty() {
        let renamed = |id: NodeId| merged.get(&id).copied().unwrap_or(id);
        let edges: Vec<_> = order.edges.iter().map(|&(earlier, later)| (renamed(earlier), renamed(later))).collect();
        let stages = stages::cut(nest.function, &wide, &edges);
        if merged.values().all(|&whole| stages.contains(&Stage::Vector(whole))) {
            return (wide, stages);
        }
    }
    let stages = stages::cut(nest.function, &program, &order.edges);
    (program, stages)
}
