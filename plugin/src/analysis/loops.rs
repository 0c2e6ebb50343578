//! What the passes ask before they put a question about a loop to ScalarEvolution.
//!
//! To count a loop or to bound its counter, ScalarEvolution tries every branch on the one way to it, and reasons about
//! each through those before it. For loops in a row that takes cubic time, and a recursion as deep as the row is long.

use crate::OrderedSet;
use crate::llvm::{Block, Function, Loop, Opcode, Remark, Value};

pub const MAX_LOOPS: usize = 1000;
/// The blocks on the one way to a loop.
const MAX_WAY: usize = 128;

/// The hint on every loop that `semel-esr` has made or rewritten.
pub const DONE: &str = "semel.esr.done";

/// `semel-esr` has chosen the loop's shape and counted its registers, so every pass leaves it alone.
pub fn is_finished(function: &Function, of: Loop) -> bool {
    of.hint(function, DONE).is_some()
}

/// The function has few enough loops for ScalarEvolution.
pub fn are_few(function: &Function) -> bool {
    function.size() <= MAX_LOOPS || function.loops().len() <= MAX_LOOPS
}

/// False, with a remark, where ScalarEvolution could overflow the stack.
pub fn can_analyse_all(function: &Function) -> bool {
    let is_safe = are_few(function);
    if !is_safe {
        let message = format!("not analysed: the function has more than {MAX_LOOPS} loops");
        function.remark(|| Remark::missed("Budget", function.entry().terminator(), message));
    }
    is_safe
}

/// Whether questions about the loop are within the budget. The way to it starts at the last join outside any loop.
pub fn can_analyse(function: &Function, of: Loop) -> bool {
    let before = |&block: &Block| {
        function.immediate_dominator(if block.has_one_predecessor() { block } else { function.loop_of(block)?.header })
    };
    std::iter::successors(before(&of.header), before).nth(MAX_WAY).is_none()
}

/// The loop is innermost, calls nothing that writes, and `is_counted`; it is taken to be if asking would cost too much.
pub fn may_vectorise(function: &Function, inner: Loop, is_counted: impl FnOnce() -> bool) -> bool {
    let is_opaque =
        |each: &Value| each.opcode() == Opcode::Call && each.intrinsic().is_empty() && each.may_write_memory();
    inner.children(function).is_empty()
        && !inner.instructions(function).iter().any(is_opaque)
        && (!can_analyse(function, inner) || is_counted())
}

/// The value steps with a loop's counter, or is taken to because asking would cost too much.
pub fn may_be_recurrence(function: &Function, value: Value) -> bool {
    value.block().and_then(|block| function.loop_of(block)).is_some_and(|within| !can_analyse(function, within))
        || function.evolution().of(value).is_some_and(|form| form.recurs_in().is_some())
}

/// Irreducible ones included.
pub fn has_inner_cycle(function: &Function, of: Loop) -> bool {
    let blocks: OrderedSet<Block> = of.blocks(function).into_iter().collect();
    blocks.iter().enumerate().any(|(at, block)| {
        block.successors().iter().any(|to| blocks.get_index_of(to).is_some_and(|to| 0 < to && to <= at))
    })
}

/// An iteration may wait for ever, and be watched. ScalarEvolution's counts take each one to reach its end.
pub fn may_wait(function: &Function, of: Loop) -> bool {
    has_inner_cycle(function, of) && of.instructions(function).into_iter().any(is_ordered)
}

/// An atomic or volatile access, or a fence.
pub fn is_ordered(instruction: Value) -> bool {
    !matches!(instruction.opcode(), Opcode::Call | Opcode::Invoke)
        && !instruction.is_simple_access()
        && (instruction.may_read_memory() || instruction.may_write_memory())
}

/// The loop and all those inside it, outer before inner.
pub fn with_inner_loops(function: &Function, outer: Loop) -> Vec<Loop> {
    let heads_loop = |header| function.loop_of(header).filter(|each| each.header == header);
    outer.blocks(function).into_iter().filter_map(heads_loop).collect()
}
