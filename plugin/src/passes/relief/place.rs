//! Places the copies of a value by the equations of figure 8.5.
//!
//! RELIEF holds where the value has no register and is still to be computed. It starts in the chosen blocks and flows
//! forwards until it meets a use or a deeper loop. The equations are solved for one value at a time by a walk over its
//! live range, so the cost stays within the budget of liveness.

use super::choose::{Choice, Heuristic};
use super::values::Values;
use crate::OrderedSet;
use crate::llvm::{Block, Value};

pub struct Copy {
    pub block: Block,
    pub before: Value,
    /// It stands before the block's first use; otherwise it is at the end, for what follows.
    pub serves_block: bool,
}

pub struct Placement {
    pub value: Value,
    /// Within a block, in their order.
    pub copies: Vec<Copy>,
    pub users: Vec<Value>,
}

pub fn plan(values: &Values, choice: &Choice, heuristic: Heuristic) -> Vec<Placement> {
    let home = |value: Value| value.block().expect("an instruction");
    let may_move = |value: Value| !values.uses[&value].reads.contains_key(&home(value));
    let mut plan = Vec::new();
    for (&value, blocks) in &choice.relief {
        let mut blocks = blocks.clone();
        blocks.extend((heuristic.moves_chosen_definitions() && may_move(value)).then(|| home(value)));
        plan.extend(place(values, value, blocks));
    }
    if heuristic.moves_all_definitions() {
        let is_free = |value: &Value| values.cheap.contains_key(value) && !choice.relief.contains_key(value);
        let stays = |operand: &Value| !values.cheap.contains_key(operand);
        for value in values.uses.keys().copied().filter(is_free) {
            if choice.may_choose(values, value) && may_move(value) && values.cheap[&value].iter().all(stays) {
                let runs =
                    |copies: &[Copy]| copies.iter().map(|copy| values.function.frequency(copy.block)).sum::<f64>();
                let placement = place(values, value, OrderedSet::from_iter([home(value)]));
                plan.extend(placement.filter(|moved| runs(&moved.copies) < values.function.frequency(home(value))));
            }
        }
    }
    plan
}

/// `relief_out` starts as the chosen blocks. None if a copy is needed where no instruction may stand.
fn place(values: &Values, value: Value, mut relief_out: OrderedSet<Block>) -> Option<Placement> {
    let (pressure, uses) = (values.pressure, &values.uses[&value]);
    let first_read = |block| uses.reads.get(&block).and_then(|reads| reads.first);
    // Delaying past the end of two operands would take more registers than it frees.
    let is_no_dearer = |block| values.cheap[&value].iter().filter(|&&o| !pressure.is_live_in(o, block)).count() <= 1;
    let needing = |block: Block| block.successors().into_iter().filter(|&next| pressure.is_live_in(value, next));

    let mut relief_in = OrderedSet::default();
    let mut done = 0;
    while let Some(&block) = relief_out.get_index(done) {
        done += 1;
        for next in needing(block) {
            let flows = values.depths[&next] <= values.depths[&block] && is_no_dearer(next);
            if flows && relief_in.insert(next) && first_read(next).is_none() {
                relief_out.insert(next);
            }
        }
    }

    let at_use = |&block: &Block| Some(Copy { block, before: first_read(block)?, serves_block: true });
    let mut copies: Vec<_> = relief_in.iter().filter_map(at_use).collect();
    for &block in &relief_out {
        let feeds_phi = uses.reads.get(&block).is_some_and(|reads| reads.on_exit);
        if feeds_phi || needing(block).any(|next| !relief_in.contains(&next)) {
            block.insertion_point()?;
            copies.push(Copy { block, before: block.terminator(), serves_block: false });
        }
    }
    Some(Placement { value, copies, users: uses.users.iter().copied().collect() })
}
