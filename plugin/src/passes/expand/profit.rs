//! What a computation costs, and how much of that an expansion saves.

use super::shape::Shape;
use super::split::{Expansion, incoming};
use super::survey::Survey;
use crate::analysis::cfg::BlockId;
use crate::analysis::loops;
use crate::analysis::numbering::NodeId;
use crate::analysis::pressure::Machine;
use crate::llvm::{Function, Opcode, Value};

/// Rough cycles, where the target's tables have only a throughput or nothing.
const CALL: f64 = 40.0;
const DIVISION: f64 = 20.0;
const CONSTANT_DIVISION: f64 = 4.0;
const MULTIPLICATION: f64 = 3.0;
/// How often frequencies are passed round the expanded graph; a loop counts as running at least so many times.
const SWEEPS: usize = 32;

/// Zero for what the back end folds into its users, which it could not do through a phi.
pub fn cost(function: &Function, machine: &Machine, value: Value) -> f64 {
    match value.opcode() {
        _ if machine.is_call(value) => CALL,
        _ if is_division(value) && value.operand(1).is_constant() => CONSTANT_DIVISION,
        _ if is_division(value) || value.intrinsic() == "llvm.sqrt" => DIVISION,
        Opcode::FDiv => DIVISION,
        Opcode::Mul | Opcode::FMul => MULTIPLICATION,
        Opcode::ICmp | Opcode::FCmp => 0.0,
        _ => function.target().cost(value, 1).map_or(0.0, f64::from),
    }
}

fn is_division(value: Value) -> bool {
    matches!(value.opcode(), Opcode::UDiv | Opcode::SDiv | Opcode::URem | Opcode::SRem)
}

/// A vector loop would run it one lane at a time, so it loses little by staying scalar without it.
pub fn resists_vectorising(function: &Function, value: Value) -> bool {
    let is_opaque = value.opcode() == Opcode::Call && value.intrinsic().is_empty();
    is_division(value) && !value.operand(1).is_constant() || is_opaque && !function.target().has_vector_form(value, 4)
}

/// In a loop that may vectorise, the vectoriser must still recognise addresses and counters; and a cheap operation
/// costs less than the shuffle that would carry it.
pub fn is_best_left(function: &Function, value: Value, cost: f64, takes_cheap: bool) -> bool {
    let steers = value.ty().is_pointer() || loops::may_be_recurrence(function, value);
    steers || !takes_cheap && cost < DIVISION
}

/// The analyses of a loop gain more from `nsw` and its like than the loop would from one cheap operation less.
pub fn costs_flags(survey: &Survey, expansion: &Expansion, cost: f64) -> bool {
    let flags = |id: NodeId| survey.program.nodes[id].value.flags();
    cost < DIVISION && expansion.twins.iter().any(|&(a, b)| flags(a) != flags(b))
}

/// How many times, for each call of the function, a computation no longer runs.
pub fn executions_saved(survey: &Survey, shape: &Shape) -> f64 {
    let (cfg, versions) = (&survey.program.cfg, shape.versions);
    let frequency = |block: BlockId| survey.function.frequency(cfg.blocks[block]);
    let odds: Vec<_> = versions.iter().map(|version| branch_odds(survey, version.block, frequency)).collect();
    let (incoming, mut runs) = (incoming(versions), vec![0.0; versions.len()]);
    runs[0] = 1.0;
    for &at in (0..SWEEPS).flat_map(|_| &shape.order[1..]) {
        runs[at] = incoming[at].iter().map(|&(from, place)| runs[from] * odds[from][place]).sum();
    }
    let mut totals = vec![f64::MIN_POSITIVE; cfg.len()];
    versions.iter().zip(&runs).for_each(|(version, runs)| totals[version.block.index()] += runs);
    let reusing = versions.iter().zip(&runs).filter(|(version, _)| version.reuse.is_some());
    reusing.map(|(version, runs)| frequency(version.block) * runs / totals[version.block.index()]).sum()
}

/// The edges into joins share what the others leave.
fn branch_odds(survey: &Survey, block: BlockId, frequency: impl Fn(BlockId) -> f64) -> Vec<f64> {
    let is_join = |&to: &BlockId| survey.program.cfg.predecessors[to].len() > 1;
    let rest = frequency(block) - survey.successors(block).filter(|to| !is_join(to)).map(&frequency).sum::<f64>();
    let weight = |to: BlockId| if is_join(&to) { frequency(to).min(rest) } else { frequency(to) }.max(f64::EPSILON);
    let total: f64 = survey.successors(block).map(weight).sum();
    survey.successors(block).map(|to| weight(to) / total).collect()
}
