//! Profit: what an iteration costs under a schedule, at the width that the vectoriser will give each stage.
//!
//! The unit is one simple operation on one register. Arithmetic is priced by TargetTransformInfo. It prices a load,
//! a store and a call to the maths library much like an addition, so those have prices of their own here.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::schedule::{Channel, Schedule};
use crate::OrderedMap;
use crate::algo::offset::Offset;
use crate::analysis::pressure::Machine;
use crate::llvm::{Flags, Opcode, RegisterClass, Type, Value};
use crate::passes::esr::read::analysis::Analysis;
use crate::passes::esr::read::errno::Errno;
use crate::passes::esr::read::graph::{Graph, NodeId, Op, Ref};
use crate::passes::esr::read::library;
use crate::passes::esr::read::streams::{Row, Source};
use crate::passes::esr::settings::Settings;

const LOAD: f64 = 2.0;
const STORE: f64 = 3.0;
const CALL: f64 = 60.0;
/// A vector library's call, for all lanes.
const VECTOR_CALL: f64 = 80.0;
/// A vector load that must be gathered from every other element or further apart, as a multiple of a plain one.
const STRIDED: f64 = 3.0;
/// A product that the back end fuses into an addition.
const FUSED: f64 = 0.4;
/// From the operands of a floating-point operation to its result.
const FLOAT_LATENCY: f64 = 7.0;
/// Reading a vector that was stored in pieces a moment ago stalls; a scalar is forwarded.
const STALLED_LOAD: f64 = 10.0;
const FORWARDED_LOAD: f64 = 4.0;
/// Moving a scalar from one register to the next, which unrolling mostly removes.
const COPY: f64 = 0.3;
/// Carrying a vector: each shuffle that it takes, and the least for 64-bit elements and for narrower ones. The target's
/// tables overlook that shuffles across a wide register are slow, and that each link of a chain waits for the last.
const SHUFFLE: f64 = 2.0;
const SPLICE: f64 = 2.5;
const NARROW_SPLICE: f64 = 5.0;
const CHAINED: f64 = 0.25;
/// Counting and branching, and starting a loop.
const LOOP: f64 = 1.0;
const LOOP_START: f64 = 30.0;
/// Each byte that comes from beyond the first cache, however it is computed.
const TRAFFIC: f64 = 0.1;
/// The length of a row, where it is not known; images have more of their narrow elements.
const USUAL_TRIPS: u64 = 384;
const USUAL_ROW_BYTES: u64 = 1536;
/// The share of a vector, of at most so many lanes, that is left at the end of a row and runs one by one.
const LEFT_OVER: f64 = 0.6;
const MAX_LEFT_OVER: u32 = 8;
/// Spilling is a matter of profit, so under `force` this only bounds the size of the code.
const FORCED_REGISTERS: u64 = 64;
/// Registers that a loop needs for its own temporaries.
const WORKING_REGISTERS: u32 = 4;

/// For one element if not vectorised, and for one vector if that is possible.
#[derive(Clone, Copy, Debug)]
struct Price {
    scalar: f64,
    vector: Option<f64>,
}

impl Price {
    const FREE: Self = Self::both(0.0);

    const fn both(cost: f64) -> Self {
        Self { scalar: cost, vector: Some(cost) }
    }

    fn add(&mut self, times: usize, other: Self) {
        if times > 0 {
            self.scalar += times as f64 * other.scalar;
            self.vector = self.vector.zip(other.vector).map(|(own, other)| own + times as f64 * other);
        }
    }
}

struct Prices {
    compute: Price,
    carry: Price,
    /// Of computing it from memory, once and not vectorised.
    from_scratch: f64,
    /// How long it takes once the previous iteration has finished, if it waits for that.
    latency: Option<f64>,
    /// The registers that one vector of it fills.
    width: f64,
    /// As a scalar, and as a vector.
    class: [RegisterClass; 2],
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub per_element: f64,
    pub per_row: f64,
    /// Both together, for an element of a usual row.
    pub total: f64,
    pub is_vectorised: bool,
    /// It holds only where steps in bytes are one element, so other arrays run the original loop.
    pub assumes_contiguous: bool,
    /// The registers that carried values take, by class.
    pub registers: OrderedMap<RegisterClass, usize>,
}

pub struct Costs<'a, 'f> {
    analysis: &'a Analysis<'f>,
    settings: &'a Settings,
    machine: Machine<'f>,
    may_be_contiguous: bool,
    pub lanes: u32,
    trips: f64,
    nodes: IndexVec<NodeId, Prices>,
    /// Of what stays in the loop.
    fixed: Price,
}

impl<'a, 'f> Costs<'a, 'f> {
    pub fn new(analysis: &'a Analysis<'f>, settings: &'a Settings, graph: &Graph) -> Self {
        let (nest, function) = (&analysis.nest, analysis.nest.function);
        let accesses = nest.body.iter().copied().filter(Value::is_simple_access);
        let widest = accesses.map(|access| function.size_of(access.accessed_type())).max().unwrap_or(8).max(1);
        let is_forbidden = nest.inner().hint(function, "llvm.loop.vectorize.width") == Some(1)
            || nest.inner().hint(function, "llvm.loop.vectorize.enable") == Some(0);
        let lanes = if is_forbidden {
            1
        } else {
            (u64::from(function.target().vector_bits() / 8) / widest.next_power_of_two()).max(1) as u32
        };
        let usual = (USUAL_ROW_BYTES / widest).max(USUAL_TRIPS);
        let longest = if nest.trips.as_integer().is_some() { 4 * usual } else { usual };
        let trips = function.evolution().max_trips(nest.inner()).map_or(usual, |most| most.min(longest)) as f64;
        let machine = Machine::of(function, None);
        let may_be_contiguous = analysis.streams.may_be_contiguous(function);
        let mut this = Self {
            analysis,
            settings,
            machine,
            may_be_contiguous,
            lanes,
            trips,
            nodes: IndexVec::new(),
            fixed: Price::FREE,
        };
        for node in graph.nodes.indices() {
            let prices = this.prices(graph, Ref { node, at: Offset::ZERO });
            this.nodes.push(prices);
        }
        this.fixed = this.staying();
        this
    }

    fn width(&self, ty: Type) -> f64 {
        let function = self.analysis.nest.function;
        (function.size_of(ty) as f64 * 8.0 * f64::from(self.lanes) / f64::from(function.target().vector_bits().max(64)))
            .max(1.0)
    }

    fn at_both_widths(&self, cost: impl Fn(u32) -> Option<u32>) -> Price {
        Price { scalar: cost(1).map_or(1.0, f64::from), vector: cost(self.lanes).map(f64::from) }
    }

    fn access(&self, cost: f64, ty: Type, member: Value) -> Price {
        let Analysis { nest, streams, .. } = self.analysis;
        let row = streams.place(member).map(|(row, _)| &streams.rows[row]);
        let row = row.filter(|row| self.may_be_contiguous || row.byte_step(nest.function).is_none());
        let factor = match row.and_then(|row| row.source.affine()).map(|(_, step)| step.as_integer()) {
            None => 2.0 * f64::from(self.lanes),
            Some(Some(step)) if step.unsigned_abs() != nest.function.size_of(ty) => STRIDED,
            // The vectoriser bets that an unknown stride is one element.
            Some(_) => 1.0,
        };
        Price { scalar: cost * 0.75, vector: Some(cost * factor * self.width(ty)) }
    }

    fn instruction(&self, each: Value) -> Price {
        let function = self.analysis.nest.function;
        let price = self.at_both_widths(|lanes| function.target().cost(each, lanes));
        match each.opcode() {
            Opcode::Load => self.access(LOAD, each.ty(), each),
            Opcode::Store => self.access(STORE, each.accessed_type(), each),
            Opcode::GetElementPtr | Opcode::PHI | Opcode::Freeze | Opcode::FNeg => Price::both(0.5),
            Opcode::Call if each.is_marker() => Price::FREE,
            Opcode::Call if self.analysis.errno == Errno::Deferred && library::is_square_root(function, each) => {
                self.at_both_widths(|lanes| function.target().operation_cost(Opcode::FDiv, each.ty(), None, lanes))
            }
            Opcode::Call if each.intrinsic().is_empty() || price.scalar >= 10.0 && each.intrinsic() != "llvm.sqrt" => {
                let one_by_one = (!each.intrinsic().is_empty()).then_some((CALL + 3.0) * f64::from(self.lanes));
                let is_in_library = function.target().has_vector_form(each, self.lanes) && !each.may_write_memory();
                Price { scalar: CALL, vector: if is_in_library { Some(VECTOR_CALL) } else { one_by_one } }
            }
            _ => price,
        }
    }

    fn prices(&self, graph: &Graph, value: Ref) -> Prices {
        let (node, target) = (&graph.nodes[value.node], self.analysis.nest.function.target());
        let ty = node.shape.ty;
        let width = if ty.bits() > 0 { self.width(ty) } else { 1.0 };
        let simple = Price { scalar: 1.0, vector: Some(width) };
        let mut compute = match node.shape.op {
            Op::Fixed(_) | Op::Opaque(_) => Price::FREE,
            Op::Element { stream, version } => match self.analysis.streams.first_row(stream) {
                _ if version > 0 => Price { scalar: FORWARDED_LOAD, vector: Some(STALLED_LOAD) },
                row if row.is_memory() => self.access(LOAD, ty, row.members[0].0),
                row if matches!(row.source, Source::Uniform(_)) => Price::FREE,
                _ => Price { scalar: COPY, vector: Some(width) },
            },
            Op::Binary(Opcode::FMul) if node.flags.contains(Flags::CONTRACT) && target.has_fused_multiply_add(ty) => {
                Price { scalar: FUSED, vector: Some(FUSED * width) }
            }
            // The target's tables price these by latency on some processors.
            Op::Binary(Opcode::FAdd | Opcode::FSub | Opcode::FMul) if ty.bits() <= 64 => simple,
            Op::Binary(opcode) => self.at_both_widths(|lanes| {
                target.operation_cost(opcode, ty, graph.constant(graph.operand(value, 1)), lanes)
            }),
            Op::Cast(opcode) => {
                self.at_both_widths(|lanes| target.cast_cost(opcode, graph.ty(graph.operand(value, 0)), ty, lanes))
            }
            Op::Extreme(_) => {
                node.origin.filter(|origin| origin.ty() == ty).map_or(simple, |origin| self.instruction(origin))
            }
            Op::Negate | Op::Compare(_) => simple,
            Op::Like(pattern) => self.instruction(pattern),
            Op::Gate => Price { scalar: 4.0, vector: Some(2.0 * width) },
        };
        if let Op::Binary(Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem | Opcode::FRem) = node.shape.op {
            // A scalar division is priced like an addition.
            let divides = graph.constant(graph.operand(value, 1)).is_none();
            compute.scalar = compute.scalar.max(if divides { 20.0 } else { 3.0 });
        }
        if self.settings.force {
            compute.scalar = compute.scalar.max(1.0);
        }
        compute.vector = compute.vector.filter(|_| !ty.is_vector());
        let least = if ty.bits() >= 64 { SPLICE } else { NARROW_SPLICE };
        let splice = target.splice_cost(ty, self.lanes).map(|cost| (SHUFFLE * f64::from(cost)).max(least * width));
        let operands = node.shape.operands.iter().map(|operand| self.nodes[operand.node].from_scratch);
        let latency = match node.shape.op {
            Op::Opaque(phi) if phi.opcode() == Opcode::PHI && self.is_recurrence(phi) => Some(0.0),
            // LLVM forwards the previous iteration's store by itself, after the vectoriser.
            Op::Element { stream, version: version @ 1.. } => {
                let row = self.analysis.streams.first_row(stream);
                let is_read_next =
                    |ahead: i32| row.version(ahead) == version && row.members.iter().any(|member| member.1 == ahead);
                row.stores().any(|(_, ahead)| is_read_next(ahead - 1)).then_some(0.0)
            }
            _ => {
                let waits = node.shape.operands.iter().filter_map(|operand| self.nodes[operand.node].latency);
                let own = if ty.is_float() { FLOAT_LATENCY } else { 1.0 };
                waits.reduce(f64::max).map(|wait| wait + compute.scalar.max(own))
            }
        };
        Prices {
            compute,
            latency,
            carry: Price { scalar: if self.settings.force { 0.01 } else { COPY }, vector: splice },
            // Operands may be shared, so their sum is only a bound.
            from_scratch: if node.varies.has(0) { compute.scalar + operands.sum::<f64>() } else { 0.0 }
                .min(50.0 * CALL),
            width,
            class: [1, self.lanes].map(|lanes| target.register_class(ty, lanes)),
        }
    }

    fn staying(&self) -> Price {
        let Analysis { streams, body, overlap, .. } = self.analysis;
        let mut price = Price::FREE;
        body.staying.iter().for_each(|&each| price.add(1, self.instruction(each)));
        let is_recurrence = |&each: &Value| each.opcode() == Opcode::PHI && self.is_recurrence(each);
        let reads_own_stores =
            streams.rows.iter().any(|row| row.members.iter().any(|&(_, ahead)| row.version(ahead) > 0));
        if body.staying.iter().any(is_recurrence)
            || reads_own_stores
            || self.analysis.errno == Errno::Replayed
            || overlap.disturbed.iter().any(|&row| streams.rows[row].is_read())
        {
            price.vector = None;
        }
        price
    }

    /// A loop that walks downward turns its vectors round. Those turns cancel until a value is kept.
    fn reversals(&self) -> Price {
        let function = self.analysis.nest.function;
        let descends = |row: &&Row| {
            row.is_memory() && row.source.affine().and_then(|(_, step)| step.as_integer()).is_some_and(|step| step < 0)
        };
        let turn = |row: &Row| SHUFFLE * self.width(row.ty) * if function.size_of(row.ty) < 4 { 2.0 } else { 1.0 };
        Price { scalar: 0.0, vector: Some(self.analysis.streams.rows.iter().filter(descends).map(turn).sum()) }
    }

    fn is_recurrence(&self, phi: Value) -> bool {
        phi.block() == Some(self.analysis.nest.inner().header) && !self.vectorises(phi)
    }

    /// The phi is a reduction that may be reordered, or only delays a value that does not depend on it.
    fn vectorises(&self, phi: Value) -> bool {
        let (nest, function) = (&self.analysis.nest, self.analysis.nest.function);
        let (mut chain, mut work) = (FxHashSet::from_iter([phi]), vec![phi]);
        while let Some(next) = work.pop() {
            work.extend(
                next.users().into_iter().filter(|&user| nest.inner().defines(function, user) && chain.insert(user)),
            );
        }
        let reduces = |each: &Value| match each.opcode() {
            Opcode::Add
            | Opcode::Sub
            | Opcode::And
            | Opcode::Or
            | Opcode::Xor
            | Opcode::PHI
            | Opcode::Select
            | Opcode::ICmp => true,
            Opcode::Call if each.ty().is_integer() => !each.intrinsic().is_empty(),
            _ => each.flags().contains(Flags::REASSOC),
        };
        phi.incoming_from(nest.latch).is_none_or(|next| !chain.contains(&next)) || chain.iter().all(reduces)
    }

    pub fn worth(&self, node: NodeId) -> f64 {
        self.nodes[node].from_scratch
    }

    pub fn capacity(&self, class: RegisterClass) -> usize {
        let available = || self.machine.supply(class).usable.saturating_sub(WORKING_REGISTERS).max(2);
        let given = self.settings.registers.or(self.settings.force.then_some(FORCED_REGISTERS));
        given.unwrap_or_else(|| available().into()) as usize
    }

    pub fn fits(&self, estimate: &Estimate) -> bool {
        estimate.registers.iter().all(|(&class, &count)| count <= self.capacity(class))
    }

    pub fn registers(&self, channel: &Channel, is_vectorised: bool) -> (RegisterClass, usize) {
        let Prices { class, width, .. } = self.nodes[channel.lead.node];
        (class[usize::from(is_vectorised)], channel.carried() * if is_vectorised { width.ceil() as usize } else { 1 })
    }

    /// The loop as it stands.
    pub fn original(&self, schedule: &Schedule) -> Estimate {
        let mut estimate =
            self.estimate_as(schedule, self.analysis.errno == Errno::Untouched && !self.may_be_contiguous);
        // LLVM carries some loads already.
        let rows = self.analysis.streams.rows.iter().filter(|row| row.is_memory() && !estimate.is_vectorised);
        let saved = |row: &Row| -> f64 {
            let carried = row.members.iter().filter(|(member, _)| member.opcode() == Opcode::PHI);
            carried.map(|&(_, ahead)| if row.version(ahead) > 0 { FORWARDED_LOAD } else { LOAD * 0.75 } - COPY).sum()
        };
        let saved: f64 = rows.map(saved).sum();
        (estimate.per_element, estimate.total) = (estimate.per_element - saved, estimate.total - saved);
        estimate
    }

    pub fn estimate(&self, schedule: &Schedule) -> Estimate {
        self.estimate_as(schedule, true)
    }

    fn estimate_as(&self, schedule: &Schedule, may_vectorise: bool) -> Estimate {
        let Analysis { nest, streams, .. } = self.analysis;
        let mut stages = vec![Price::both(LOOP); schedule.stages];
        stages[0].add(1, self.fixed);
        schedule.computed.iter().for_each(|&(stage, value)| stages[stage].add(1, self.nodes[value.node].compute));
        let is_call = |&(stage, value): &(usize, Ref)| stage == 0 && self.nodes[value.node].compute.scalar >= CALL;
        let has_call = !self.settings.force && schedule.computed.iter().any(is_call);
        stages[0].add(usize::from(!schedule.channels.is_empty()), self.reversals());
        let mut per_row = LOOP_START * (schedule.stages - 1) as f64;
        for channel in &schedule.channels {
            let prices = &self.nodes[channel.lead.node];
            let memory = |cost: f64| Price { scalar: cost * 0.75, vector: Some(cost * prices.width) };
            let links = channel.carried();
            let chained = 1.0 + CHAINED * links.saturating_sub(1) as f64;
            stages[0].add(links, Price { vector: prices.carry.vector.map(|cost| cost * chained), ..prices.carry });
            let is_spilled = has_call && self.machine.supply(prices.class[0]).preserved == 0;
            stages[0].add(if is_spilled { links } else { 0 }, memory(LOAD + STORE));
            stages[channel.stage].add(channel.has_buffer().into(), memory(STORE));
            stages[0].add(channel.buffer_reads(), memory(LOAD));
            let from_scratch = channel.edge_points() - schedule.overrun(channel.stage).on;
            per_row += f64::from(from_scratch) * prices.from_scratch + 10.0 * (channel.slots.len() - 1) as f64;
        }
        per_row +=
            (0..).zip(&stages).map(|(stage, price)| f64::from(schedule.overrun(stage).on) * price.scalar).sum::<f64>();
        // Work that is saved beside a longer recurrence saves no time.
        let waits = schedule.computed.iter().filter_map(|(_, value)| self.nodes[value.node].latency);
        stages[0].scalar = waits.filter(|_| !self.settings.force).fold(stages[0].scalar, f64::max);
        let lanes = f64::from(self.lanes);
        let vectorised = |price: &Price| {
            price
                .vector
                .map(|cost| cost / lanes)
                .filter(|&cost| may_vectorise && !self.settings.force && self.lanes > 1 && cost < price.scalar)
        };
        let is_vectorised = vectorised(&stages[0]).is_some();
        let arrays = streams.streams.indices().map(|stream| streams.first_row(stream)).filter(|row| row.is_memory());
        let traffic = TRAFFIC * arrays.map(|row| nest.function.size_of(row.ty) as f64).sum::<f64>();
        let per_element = traffic + stages.iter().map(|price| vectorised(price).unwrap_or(price.scalar)).sum::<f64>();
        let left_over = f64::from(self.lanes.min(MAX_LEFT_OVER) - 1) * LEFT_OVER;
        per_row += stages
            .iter()
            .filter(|price| vectorised(price).is_some())
            .map(|price| left_over * price.scalar)
            .sum::<f64>();
        let mut registers = OrderedMap::default();
        for (class, count) in schedule.channels.iter().map(|channel| self.registers(channel, is_vectorised)) {
            *registers.entry(class).or_default() += count;
        }
        let total = per_element + if self.settings.force { 0.0 } else { per_row / self.trips };
        let assumes_contiguous = self.may_be_contiguous && stages.iter().any(|price| vectorised(price).is_some());
        Estimate { per_element, per_row, total, is_vectorised, assumes_contiguous, registers }
    }
}
