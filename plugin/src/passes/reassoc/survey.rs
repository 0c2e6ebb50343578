//! What is known of each instruction before any regrouping: its rank, when it is ready, and what it is used for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::is_float;
use crate::llvm::{Block, Function, Loop, Opcode, Value};

/// When a value is ready. Constants and arguments have the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    /// One more than its index in reverse postorder. Of two values that dominate a third, the lower dominates the other.
    pub rank: usize,
    /// Differs between the iterations of its innermost loop.
    pub varies: bool,
    /// The cycles since the values that its loop carries were ready, if it depends on one. Counters do not count.
    pub lag: Option<u32>,
    /// The cycles since its block began.
    pub depth: u32,
}

impl Timing {
    /// Of an operation on these operands.
    pub fn after(operands: impl IntoIterator<Item = Self>, latency: u32) -> Self {
        let last = operands.into_iter().fold(Self::default(), |a, b| Self {
            rank: a.rank.max(b.rank),
            varies: a.varies | b.varies,
            lag: a.lag.max(b.lag),
            depth: a.depth.max(b.depth),
        });
        Self { lag: last.lag.map(|lag| lag + latency), depth: last.depth + latency, ..last }
    }
}

/// Rough cycles; they only compare two shapes of one expression.
pub fn latency(is_slow: bool) -> u32 {
    if is_slow { 3 } else { 1 }
}

/// A block and its innermost loop.
#[derive(Clone, Copy)]
pub struct Site {
    pub block: Block,
    pub within: Option<Loop>,
}

pub struct Survey {
    /// In reverse postorder, debug markers aside.
    pub instructions: Vec<(Value, Site)>,
    timings: FxHashMap<Value, Timing>,
    /// The integers from which addresses and comparisons are computed.
    pub steering: FxHashSet<Value>,
    /// The counters, and the arithmetic on them. ScalarEvolution would take cubic time to say so of loops in a row.
    pub counting: FxHashSet<Value>,
    /// The integers that are extended on their way into an address.
    pub narrow_indices: FxHashSet<Value>,
}

impl Survey {
    pub fn of(function: &Function) -> Self {
        let mut survey = Self {
            instructions: Vec::new(),
            timings: FxHashMap::default(),
            steering: FxHashSet::default(),
            counting: FxHashSet::default(),
            narrow_indices: FxHashSet::default(),
        };
        let (mut indices, mut compared) = (Vec::new(), Vec::new());
        for block in function.reverse_postorder() {
            let site = Site { block, within: function.loop_of(block) };
            for instruction in block.instructions().into_iter().filter(|each| !each.is_debug_marker()) {
                survey.instructions.push((instruction, site));
                let timing = Timing { rank: survey.instructions.len(), ..survey.time(function, instruction, site) };
                survey.timings.insert(instruction, timing);
                let counts = match site.within.filter(|within| within.header == block) {
                    Some(within) if instruction.opcode() == Opcode::PHI => is_counter(function, instruction, within),
                    _ => {
                        is_arithmetic(instruction) && instruction.operands().any(|each| survey.counting.contains(&each))
                    }
                };
                survey.counting.extend(counts.then_some(instruction));
                match instruction.opcode() {
                    Opcode::GetElementPtr => indices.extend(instruction.operands().skip(1)),
                    Opcode::ICmp => compared.extend(instruction.operands()),
                    _ => {}
                }
            }
        }
        let mut extensions = add_sources(indices, &mut survey.steering);
        extensions.retain(|source| matches!(source.opcode(), Opcode::SExt | Opcode::ZExt));
        add_sources(extensions, &mut survey.narrow_indices);
        add_sources(compared, &mut survey.steering);
        survey
    }

    pub fn site(&self, instruction: Value) -> Option<Site> {
        Some(self.instructions[self.timings.get(&instruction)?.rank - 1].1)
    }

    /// The timing of an operand as an instruction at that site sees it.
    pub fn seen_from(&self, function: &Function, value: Value, site: Site) -> Timing {
        let Some(&timing) = self.timings.get(&value) else { return Timing::default() };
        let home = self.instructions[timing.rank - 1].1;
        let depth = if home.block == site.block { timing.depth } else { 0 };
        if home.within == site.within {
            return Timing { depth, ..timing };
        }
        let varies = site.within.is_some_and(|within| within.contains(function, home.block));
        Timing { rank: timing.rank, varies, lag: None, depth }
    }

    fn time(&self, function: &Function, instruction: Value, site: Site) -> Timing {
        let opcode = instruction.opcode();
        if let Some(within) = site.within.filter(|within| opcode == Opcode::PHI && within.header == site.block) {
            let lag = (!is_counter(function, instruction, within)).then_some(0);
            return Timing { varies: true, lag, ..Timing::default() };
        }
        let is_slow = is_float(instruction.ty()) || matches!(opcode, Opcode::Mul | Opcode::Load);
        let operands = instruction.operands().map(|operand| self.seen_from(function, operand, site));
        let timing = Timing::after(operands, latency(is_slow));
        let is_source = matches!(opcode, Opcode::PHI | Opcode::Alloca)
            || instruction.may_read_memory()
            || instruction.has_side_effects();
        Timing { varies: timing.varies || is_source, ..timing }
    }
}

fn is_counter(function: &Function, phi: Value, within: Loop) -> bool {
    phi.operands().any(|next| {
        matches!(next.opcode(), Opcode::Add | Opcode::Sub | Opcode::GetElementPtr)
            && next.operands().any(|operand| operand == phi)
            && next.operands().all(|operand| operand == phi || !within.defines(function, operand))
    })
}

fn is_arithmetic(value: Value) -> bool {
    matches!(value.opcode(), Opcode::Add | Opcode::Sub | Opcode::Mul | Opcode::Shl | Opcode::Or | Opcode::PHI)
        || value.opcode().is_cast()
}

/// Adds the integer arithmetic from which these values are computed, and returns what was new.
fn add_sources(mut work: Vec<Value>, sources: &mut FxHashSet<Value>) -> Vec<Value> {
    let mut added = Vec::new();
    while let Some(value) = work.pop() {
        if is_arithmetic(value) && sources.insert(value) {
            work.extend(value.operands());
            added.push(value);
        }
    }
    added
}
