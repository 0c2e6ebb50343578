//! Where each value is read, what spilling it would cost, and whether it can be computed again.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::analysis::loops;
use crate::analysis::pressure::Pressure;
use crate::llvm::{Block, Function, Opcode, Value};
use crate::{OrderedMap, OrderedSet};

/// The most that a recomputed instruction may cost, where an addition is 1. A reload costs about as much.
const MAX_COST: u32 = 1;

/// The reads of one value in one block.
#[derive(Default)]
pub struct Reads {
    /// The first instruction other than a phi that reads it.
    pub first: Option<Value>,
    /// A phi takes it from this block.
    pub on_exit: bool,
}

#[derive(Default)]
pub struct Uses {
    pub reads: OrderedMap<Block, Reads>,
    pub users: OrderedSet<Value>,
    /// How often the blocks that read it run.
    pub weight: f64,
    /// Some use cannot be given a copy.
    is_tied: bool,
}

pub struct Values<'f> {
    pub function: &'f Function,
    pub pressure: &'f Pressure<'f>,
    /// In reverse postorder, each with the number of loops around it.
    pub depths: OrderedMap<Block, u32>,
    /// The blocks of loops whose registers `semel-esr` has counted.
    finished: FxHashSet<Block>,
    pub uses: OrderedMap<Value, Uses>,
    /// The values that can be computed again, each with its operands that take registers.
    pub cheap: FxHashMap<Value, SmallVec<[Value; 2]>>,
}

impl<'f> Values<'f> {
    pub fn of(function: &'f Function, pressure: &'f Pressure<'f>) -> Self {
        let mut depths = OrderedMap::<Block, u32>::default();
        for block in function.reverse_postorder() {
            let depth = match function.loop_of(block) {
                None => 0,
                Some(within) if within.header != block => depths[&within.header],
                Some(within) => 1 + within.parent(function).map_or(0, |around| depths[&around.header]),
            };
            depths.insert(block, depth);
        }
        let is_finished =
            |block: &Block| function.loop_of(*block).is_some_and(|within| loops::is_finished(function, within));
        let finished = depths.keys().copied().filter(is_finished).collect();
        let mut values =
            Self { function, pressure, depths, finished, uses: OrderedMap::default(), cheap: FxHashMap::default() };
        for index in 0..values.depths.len() {
            let block = *values.depths.get_index(index).expect("in range").0;
            block.instructions().into_iter().for_each(|user| values.record(user, block));
        }
        for (&value, uses) in &mut values.uses {
            uses.weight += uses.reads.keys().map(|&block| function.frequency(block)).sum::<f64>();
            if !uses.is_tied && is_cheap(function, value) {
                let mut operands: SmallVec<_> =
                    value.operands().filter(|&o| pressure.registers_of(o).is_some()).collect();
                operands.dedup();
                values.cheap.insert(value, operands);
            }
        }
        values
    }

    fn record(&mut self, user: Value, block: Block) {
        if user.is_marker() || user.is_debug_marker() {
            return;
        }
        // The back end moves such an instruction to its users, and with it the read.
        let wanders = || user.users().iter().any(|further| further.block() != Some(block));
        let wanders = self.pressure.machine().folds_into_users(user) && wanders();
        let is_pad = user.opcode() == Opcode::Other && block.is_landing_pad();
        let is_finished = self.finished.contains(&block);
        for (index, value) in user.operands().enumerate() {
            let is_phi = user.opcode() == Opcode::PHI;
            let place = if is_phi { user.incoming_block(index) } else { block };
            if self.pressure.registers_of(value).is_none() || !self.depths.contains_key(&place) {
                continue;
            }
            let uses = self.uses.entry(value).or_default();
            uses.users.insert(user);
            uses.is_tied |= wanders || is_pad || is_finished;
            if wanders {
                uses.weight +=
                    user.users().iter().filter_map(|u| u.block()).map(|b| self.function.frequency(b)).sum::<f64>();
            }
            let reads = uses.reads.entry(place).or_default();
            reads.on_exit |= is_phi;
            reads.first = reads.first.or((!is_phi).then_some(user));
        }
    }

    /// A store where it is defined, and a load wherever it is read.
    pub fn spill_cost(&self, value: Value) -> f64 {
        let store = self.function.frequency(value.block().unwrap_or(self.function.entry()));
        store + self.uses.get(&value).map_or(0.0, |uses| uses.weight)
    }
}

fn is_cheap(function: &Function, value: Value) -> bool {
    let opcode = value.opcode();
    let is_arithmetic = match opcode {
        Opcode::GetElementPtr => value.operands().skip(1).filter(|index| !index.is_constant()).count() <= 1,
        // The target's cost is a throughput, but a copy stands just before its use, where latency counts.
        Opcode::Mul | Opcode::FAdd | Opcode::FSub | Opcode::FMul => false,
        _ => opcode.is_binary() || opcode.is_cast() || opcode == Opcode::FNeg,
    };
    is_arithmetic && function.is_speculatable(value) && function.target().cost(value, 1).is_some_and(|c| c <= MAX_COST)
}
