//! A first look at a loop, before anything is changed: might something keep LLVM's vectoriser from it?

use crate::llvm::{Function, Loop, Opcode, Value};
use crate::passes::esr::read::nest;

/// How many instructions back from an address a choice or an unknown step is looked for.
const LOOKBACK: usize = 24;

/// The source has not asked for a width of its own, or for none, and the target has vectors.
pub fn is_allowed(function: &Function, inner: Loop) -> bool {
    let hints = ["llvm.loop.vectorize.width", "llvm.loop.vectorize.enable", "llvm.loop.disable_nonforced"];
    let is_instrumented =
        ["sanitize_thread", "sanitize_memory", "noimplicitfloat"].iter().any(|name| function.has_attribute(name));
    hints.iter().all(|hint| inner.hint(function, hint).is_none())
        && !is_instrumented
        && function.target().vector_bits() >= 128
}

pub fn may_be_hindered(function: &Function, inner: Loop) -> bool {
    let ([exit], body) = (&inner.exiting_blocks(function)[..], inner.instructions(function)) else { return false };
    let is_suspect = |each: &Value| match each.opcode() {
        Opcode::Call => each.intrinsic().is_empty(),
        Opcode::PHI => each.block() == Some(inner.header) && each.ty().is_float(),
        Opcode::Load | Opcode::Store => {
            let is_conditional = each.block().is_some_and(|block| !function.block_dominates(block, *exit));
            is_conditional && each.opcode() == Opcode::Load || has_odd_address(function, inner, *each)
        }
        _ => false,
    };
    body.iter().any(is_suspect) && nest::check_instructions(function, &body).is_ok()
}

/// The address comes from a choice, or moves by an unknown number of bytes.
fn has_odd_address(function: &Function, inner: Loop, access: Value) -> bool {
    let mut work = Vec::from_iter(access.address());
    for _ in 0..LOOKBACK {
        let Some(each) = work.pop() else { return false };
        match each.opcode() {
            _ if !inner.defines(function, each) => {}
            Opcode::Select | Opcode::ICmp | Opcode::FCmp => return true,
            Opcode::PHI if each.block() != Some(inner.header) => return true,
            Opcode::Mul if !each.operand(1).is_constant() => return true,
            Opcode::PHI | Opcode::Load | Opcode::Call => {}
            _ => work.extend(each.operands()),
        }
    }
    false
}
