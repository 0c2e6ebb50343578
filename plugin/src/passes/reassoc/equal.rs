//! Gives equal operands one name, so that regrouping can tell them by identity.
//!
//! This numbers only what feeds an associative operation in the same block. The rest is `semel-gvn`'s work.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::operation::Operation;
use crate::OrderedMap;
use crate::analysis::edit;
use crate::llvm::{Block, Function, Opcode, Remark, Value};

pub fn merge_operands(function: &Function) {
    let (mut leaders, finished) = (OrderedMap::default(), super::finished_blocks(function));
    for block in function.reverse_postorder() {
        if !finished.contains(&block) {
            number(block, &mut leaders);
        }
    }
    let Some((&first, _)) = leaders.first() else { return };
    function.remark(|| Remark::passed("Merged", first, format!("merged equal operands: {}", leaders.len())));
    edit::replacing(function, |editor| {
        for (&copy, &leader) in &leaders {
            editor.merge_into(leader, copy);
            editor.replace_uses(copy, leader);
            editor.erase(copy);
        }
    });
}

/// Its value follows from its operands and, for a load, the state of memory.
fn is_expression(instruction: Value) -> bool {
    match instruction.opcode() {
        Opcode::FNeg | Opcode::GetElementPtr => true,
        Opcode::Load => instruction.is_simple_access(),
        Opcode::Call => {
            !(instruction.ty().is_token()
                || instruction.may_read_memory()
                || instruction.has_side_effects()
                || instruction.is_special_call())
        }
        opcode => opcode.is_binary() || opcode.is_cast(),
    }
}

fn number(block: Block, leaders: &mut OrderedMap<Value, Value>) {
    let instructions = block.instructions();
    let mut wanted = FxHashSet::default();
    for &user in instructions.iter().rev() {
        if Operation::of(user).is_some() || wanted.contains(&user) {
            wanted.extend(user.operands().filter(|&operand| operand.block() == Some(block) && is_expression(operand)));
        }
    }
    let (mut seen, mut writes) = (FxHashMap::default(), 0);
    for instruction in instructions {
        writes += usize::from(instruction.may_write_memory() && !instruction.is_debug_marker());
        if !wanted.contains(&instruction) {
            continue;
        }
        let operands: SmallVec<[Value; 3]> =
            instruction.operands().map(|operand| leaders.get(&operand).copied().unwrap_or(operand)).collect();
        let memory = if instruction.opcode() == Opcode::Load { writes } else { 0 };
        let mut key = (instruction.opcode(), instruction.ty(), memory, operands);
        if instruction.is_commutative() && !seen.contains_key(&key) {
            key.3.swap(0, 1);
        }
        let leader = *seen.entry(key).or_insert(instruction);
        if leader != instruction && leader.is_same_operation(instruction) {
            leaders.insert(instruction, leader);
        }
    }
}
