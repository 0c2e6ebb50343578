//! The ways out of a loop, and the comparisons that keep it from taking them.

use crate::llvm::{Block, Function, Loop, Opcode, Value};

/// How many operands deep a value is looked through.
const MAX_DEPTH: usize = 8;
/// The most parts of one condition.
const MAX_PARTS: usize = 32;

/// A conditional branch, and the outcome that it is to have.
#[derive(Clone, Copy, PartialEq)]
pub struct Turn {
    pub branch: Value,
    pub outcome: bool,
}

impl Turn {
    /// The outcome with which an exiting block stays in the loop.
    pub fn staying(function: &Function, of: Loop, exiting: Block) -> Option<Self> {
        let branch = exiting.terminator();
        branch.condition()?;
        Some(Self { branch, outcome: of.contains(function, branch.successor(0)) })
    }

    /// Where the other outcome leads.
    pub fn avoided(self) -> Block {
        self.branch.successor(usize::from(self.outcome))
    }

    /// Conditions, none of them `and` or `or`, whose outcomes together give this one.
    pub fn parts(self) -> Option<Vec<(Value, bool)>> {
        let (mut waiting, mut parts) = (vec![(self.branch.operand(0), self.outcome)], Vec::new());
        for _ in 0..2 * MAX_PARTS {
            let Some((each, outcome)) = waiting.pop() else { return Some(parts) };
            let is = |index: usize, truth: bool| each.operand(index).as_integer() == Some(-i64::from(truth));
            let both = |a: usize, b: usize| [a, b].map(|index| (each.operand(index), outcome));
            match (each.opcode(), outcome) {
                (Opcode::And, true) | (Opcode::Or, false) => waiting.extend(both(0, 1)),
                (Opcode::Select, true) if is(2, false) => waiting.extend(both(0, 1)),
                (Opcode::Select, false) if is(1, true) => waiting.extend(both(0, 2)),
                (Opcode::Xor, _) if is(1, true) => waiting.push((each.operand(0), !outcome)),
                _ => parts.push((each, outcome)),
            }
        }
        None
    }
}

/// The blocks that leave by a branch. The others unwind, and stop doing so if their helpers are inlined.
pub fn branching_out(function: &Function, of: Loop) -> Vec<Block> {
    let mut exiting = of.exiting_blocks(function);
    exiting.retain(|block| block.terminator().opcode() != Opcode::Invoke);
    exiting
}

/// The value would be the same in every iteration, if no store changed what it is loaded from.
pub fn seems_fixed(function: &Function, of: Loop, value: Value) -> bool {
    let mut waiting = vec![value];
    for _ in 0..MAX_DEPTH * MAX_DEPTH {
        let Some(each) = waiting.pop() else { return true };
        if !of.defines(function, each) {
            continue;
        }
        if each.opcode() == Opcode::PHI || each.has_side_effects() {
            return false;
        }
        waiting.extend(each.operands());
    }
    false
}

/// The value is computed from the loop's phis and from what seems fixed, and from no element of an array.
pub fn seems_counted(function: &Function, of: Loop, value: Value) -> bool {
    let mut waiting = vec![value];
    let mut seen = Vec::new();
    while let Some(each) = waiting.pop() {
        if seen.contains(&each) || seems_fixed(function, of, each) {
            continue;
        }
        if each.may_read_memory() || each.ty().is_float() || seen.len() == MAX_DEPTH * MAX_DEPTH {
            return false;
        }
        seen.push(each);
        waiting.extend(each.operands());
    }
    true
}
