//! Profit: what an iteration costs as it stands and in lanes, and whether LLVM's vectoriser would do as well.
//!
//! The unit is one simple operation on one register, as in `decide::cost`.

use index_vec::IndexVec;

use super::narrow;
use super::program::{Layout, MAX_LANES, Node, NodeId, Op, Program};
use super::stages::Stage;
use crate::llvm::{Function, Opcode, Type, Value};
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest::Nest;

const LOAD: f64 = 1.5;
const STORE: f64 = 2.0;
const CALL: f64 = 60.0;
/// Putting the vectors aside and fetching them again, for each call.
const SPILL: f64 = 4.0;
const DIVISION: f64 = 20.0;
const BRANCH: f64 = 1.5;
/// Moving one lane into a vector or out of it.
const LANE: f64 = 1.5;
const SHUFFLE: f64 = 2.0;
const STALL: f64 = 40.0;
const LOOP: f64 = 2.0;
/// From the operands of a floating-point operation to its result.
const FLOAT_LATENCY: f64 = 10.0;
/// What an operation that the target cannot price is taken to cost in each lane.
const UNKNOWN: f64 = 8.0;
/// Each byte that comes from beyond the first cache, however it is computed.
const TRAFFIC: f64 = 0.1;

pub struct Pricer<'a, 'f> {
    pub nest: &'a Nest<'f>,
    pub program: &'a Program,
    pub stages: &'a [Stage],
    pub is_narrow: &'a IndexVec<NodeId, bool>,
    pub stalls: &'a [NodeId],
}

/// For one iteration.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    /// As it stands, if half of what is under a condition runs, and if none of it does.
    pub usual: f64,
    pub least: f64,
    pub in_lanes: f64,
}

pub fn scalar_cost(function: &Function, each: Value) -> f64 {
    match each.opcode() {
        Opcode::Load => LOAD,
        Opcode::Store => STORE,
        Opcode::GetElementPtr | Opcode::PHI | Opcode::Freeze => 0.0,
        Opcode::Br | Opcode::Switch => BRANCH * f64::from(u8::from(each.operand_count() > 1)),
        Opcode::Call if each.is_marker() => 0.0,
        Opcode::Call if library::is_square_root(function, each) => DIVISION,
        Opcode::Call if is_dear(function, each) => CALL,
        Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem => {
            if each.operand(1).is_constant() {
                3.0
            } else {
                DIVISION
            }
        }
        Opcode::FAdd | Opcode::FSub | Opcode::FMul => 1.0,
        _ => function.target().cost(each, 1).map_or(1.0, f64::from),
    }
}

/// The call goes to a library.
pub fn is_dear(function: &Function, call: Value) -> bool {
    call.intrinsic().is_empty()
        || call.intrinsic() != "llvm.sqrt" && function.target().cost(call, 1).is_none_or(|cost| cost >= 10)
}

impl Pricer<'_, '_> {
    fn type_of(&self, id: NodeId) -> Type {
        let node = &self.program.nodes[id];
        if self.is_narrow[id] { node.ty.with_bits(narrow::BITS) } else { node.ty }
    }

    /// As many as fill a register with the widest values, or two registers where that hides the time from one operation
    /// to the next, or spreads that of the loop or its calls. `is_repeatable` rows have no long scalar end to fear.
    pub fn lanes(&self, is_repeatable: bool) -> u32 {
        let function = self.nest.function;
        let varying = || self.stages.iter().filter(|stage| !matches!(stage, Stage::Once(_))).flat_map(Stage::nodes);
        // An extension is as wide as its users need, and an address is not a vector.
        let sets_width = |&&id: &&NodeId| {
            let node = &self.program.nodes[id];
            !matches!(node.op, Op::Counter(..))
                && !matches!(node.opcode(), Some(Opcode::ZExt | Opcode::SExt | Opcode::GetElementPtr))
        };
        let widest = varying().filter(sets_width).map(|&id| function.size_of(self.type_of(id))).max().unwrap_or(8);
        let lanes = function.target().vector_bits() / 8 / widest.next_power_of_two() as u32;
        let has_call = varying().any(|&id| matches!(self.program.nodes[id].op, Op::Call(_)));
        // The back end pads half a register of floats with lanes whose contents may trap.
        let has_floats = varying().any(|&id| self.type_of(id).is_float() && self.type_of(id).bits() == 32);
        let lanes = if has_floats { lanes.max(4) } else { lanes };
        (if is_repeatable || varying().count() <= 12 || has_call { 2 * lanes } else { lanes }).min(MAX_LANES)
    }

    pub fn prices(&self, lanes: u32) -> Prices {
        let (nest, function) = (self.nest, self.nest.function);
        let is_counting = |each: Value| each.ty().is_integer() && nest.affine(each, false).is_some();
        let cost = |is_certain: bool| -> f64 {
            let chosen = nest.body.iter().filter(|&&each| nest.is_certain(each) == is_certain && !is_counting(each));
            chosen.map(|&each| scalar_cost(function, each)).sum()
        };
        let (certain, conditional) = (cost(true), cost(false));
        let vector = (LOOP + self.stages.iter().map(|stage| self.stage(stage, lanes)).sum::<f64>()) / f64::from(lanes);
        let (wait, traffic) = (self.stages.iter().map(|stage| self.latency(stage)).fold(0.0, f64::max), self.traffic());
        let [usual, least, in_lanes] =
            [certain + conditional / 2.0, certain, vector].map(|cost| cost.max(wait) + traffic);
        Prices { usual, least, in_lanes }
    }

    fn traffic(&self) -> f64 {
        let evolution = self.nest.function.evolution();
        let walks = self.program.accesses().into_iter().filter_map(|(_, access)| access.walk);
        let arrays: crate::OrderedSet<_> = walks.map(|(start, step)| (evolution.pointer_base(start), step)).collect();
        TRAFFIC
            * arrays
                .iter()
                .map(|(_, step)| step.as_integer().map_or(64, |step| step.unsigned_abs().min(64)) as f64)
                .sum::<f64>()
    }

    /// Work beside a longer recurrence takes no time.
    fn latency(&self, stage: &Stage) -> f64 {
        let Stage::Serial(nodes) = stage else { return 0.0 };
        let delay = |node: &Node| match node.op {
            Op::Like(each) if each.ty().is_float() => (3.0 * scalar_cost(self.nest.function, each)).max(FLOAT_LATENCY),
            Op::Like(_) | Op::Select => 3.0,
            Op::Load(_) => 2.0 * FLOAT_LATENCY,
            Op::Call(_) | Op::SquareRoot(_) => CALL,
            _ => 0.0,
        };
        let recurs = nodes.iter().any(|&id| matches!(self.program.nodes[id].op, Op::Carried(_) | Op::Load(_)))
            && nodes.len() > 1;
        if recurs { nodes.iter().map(|&id| delay(&self.program.nodes[id])).sum() } else { 0.0 }
    }

    fn stage(&self, stage: &Stage, lanes: u32) -> f64 {
        match stage {
            Stage::Once(_) => 0.0,
            Stage::Vector(id) => self.vector(*id, lanes),
            Stage::Reduction { nodes, .. } => nodes[1..].iter().map(|&id| self.vector(id, lanes)).sum(),
            Stage::Serial(nodes) => f64::from(lanes) * nodes.iter().map(|&id| self.one_lane(id, nodes)).sum::<f64>(),
        }
    }

    fn is_vector(&self, id: NodeId) -> bool {
        !matches!(self.program.nodes[id].op, Op::Counter(..)) && self.stages.contains(&Stage::Vector(id))
    }

    fn one_lane(&self, id: NodeId, stage: &[NodeId]) -> f64 {
        let node = &self.program.nodes[id];
        let own = match node.op {
            Op::Call(call) if is_dear(self.nest.function, call) => CALL + SPILL,
            Op::Like(each) | Op::Call(each) | Op::SquareRoot(each) => scalar_cost(self.nest.function, each),
            Op::Load(access) | Op::Store(access) => scalar_cost(self.nest.function, access.origin),
            Op::Carried(_) => 0.0,
            _ => 1.5,
        };
        let taken = node.inputs().filter(|&each| !stage.contains(&each) && self.is_vector(each)).count();
        let uses_it = |other: &Stage| {
            !matches!(other, Stage::Serial(_))
                && other.nodes().iter().any(|&user| self.program.nodes[user].inputs().any(|each| each == id))
        };
        let moves = taken + usize::from(self.stages.iter().any(uses_it));
        own + LANE * moves as f64 + if node.mask.is_some() { BRANCH } else { 0.0 }
    }

    fn vector(&self, id: NodeId, lanes: u32) -> f64 {
        let (node, function, ty) = (&self.program.nodes[id], self.nest.function, self.type_of(id));
        let target = function.target();
        let registers = |ty: Type| registers(function, ty, lanes);
        let priced = |cost: Option<u32>| cost.map_or(UNKNOWN * f64::from(lanes), f64::from);
        match node.op {
            Op::Load(_) | Op::Store(_) => self.access(id, lanes, registers(ty)),
            Op::Carried(_) => SHUFFLE * registers(ty),
            Op::Field(_) => {
                SHUFFLE
                    * registers(ty)
                    * f64::from(self.program.nodes[node.operands[0]].access().map_or(1, |each| each.fields.ilog2()))
            }
            Op::SquareRoot(_) => 3.0 + priced(target.operation_cost(Opcode::FDiv, ty, None, lanes)),
            Op::Like(_) if self.is_narrow[id] => registers(ty),
            Op::Like(each) => match each.opcode() {
                Opcode::FAdd | Opcode::FSub | Opcode::FMul | Opcode::FNeg => registers(ty),
                Opcode::Freeze => 0.0,
                Opcode::FPToUI if ty.bits() == 32 => 3.0 * LANE * f64::from(lanes),
                Opcode::ZExt | Opcode::SExt | Opcode::Trunc
                    if lanes * ty.bits().max(each.operand(0).ty().bits()) > target.vector_bits() =>
                {
                    2.0
                }
                _ => priced(target.cost(each, lanes)),
            },
            Op::Freeze => 0.0,
            Op::Select if ty.bits() > 1 => 1.5 * registers(ty),
            _ => registers(ty),
        }
    }

    fn access(&self, id: NodeId, lanes: u32, registers: f64) -> f64 {
        let (node, function) = (&self.program.nodes[id], self.nest.function);
        let access = node.access().expect("a load or a store");
        let (layout, fields) = (access.layout(function.size_of(node.ty)), f64::from(access.fields));
        let plain = registers * fields * if node.is_store() { STORE + SHUFFLE * fields.log2() } else { LOAD };
        let masking = match node.mask {
            None => 0.0,
            Some(mask) if !node.is_store() && (layout == Layout::Still || self.stages.contains(&Stage::Once(mask))) => {
                3.0
            }
            Some(_) if !has_masked_form(function, node, lanes) => f64::from(lanes) * (BRANCH + LANE + STORE),
            Some(_) => registers * if node.is_store() { 10.0 } else { 1.0 },
        };
        let reversing = if layout == Layout::Descending { SHUFFLE * registers } else { 0.0 };
        plain + masking + reversing + if self.stalls.contains(&id) { STALL } else { 0.0 }
    }
}

pub fn has_masked_form(function: &Function, access: &Node, lanes: u32) -> bool {
    let (target, vector) = (function.target(), access.ty.vector(lanes));
    if access.is_store() { target.has_masked_store(vector) } else { target.has_masked_load(vector) }
}

/// The vector registers that so many lanes fill.
pub fn registers(function: &Function, ty: Type, lanes: u32) -> f64 {
    (function.size_of(ty) as f64 * 8.0 * f64::from(lanes) / f64::from(function.target().vector_bits())).max(1.0)
}
