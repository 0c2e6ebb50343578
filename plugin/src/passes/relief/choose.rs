//! Chooses, for each crowded block, the values that need not live through it (section 8.2).

use rustc_hash::FxHashSet;

use super::values::Values;
use crate::llvm::{Block, RegisterClass, Value};
use crate::{OrderedMap, OrderedSet};

/// The thesis's numbers. 2 and 3 build on 1, and 4 and 5 on 3.
#[derive(Clone, Copy)]
pub struct Heuristic(pub u64);

impl Heuristic {
    fn follows_predecessors(self) -> bool {
        self.0 >= 1
    }

    /// The original of a chosen value may move towards its uses.
    pub fn moves_chosen_definitions(self) -> bool {
        self.0 >= 2
    }

    /// So may any other cheap instruction.
    pub fn moves_all_definitions(self) -> bool {
        self.0 == 2
    }

    /// Lower goes first.
    fn priority(self, values: &Values, value: Value) -> u32 {
        match self.0 {
            4 => values.cheap[&value].len().min(1) as u32,
            5 => values.uses[&value].reads.keys().map(|block| values.depths[block]).max().unwrap_or(0),
            _ => 0,
        }
    }
}

#[derive(Default)]
pub struct Choice {
    /// For each value, the blocks in which it gives up its register.
    pub relief: OrderedMap<Value, OrderedSet<Block>>,
    /// The operands of those values, which must stay where they are.
    pub pinned: FxHashSet<Value>,
    /// The block that is still shortest of registers, and by how many.
    pub worst_left: Option<(Block, i32)>,
}

pub fn choose(values: &Values, heuristic: Heuristic) -> Choice {
    let mut choice = Choice::default();
    for &block in values.depths.keys() {
        for class in values.pressure.classes() {
            let excess = -values.pressure.in_block(block, class).free_across_calls();
            if excess > 0 && !values.function.is_cold(block) {
                let left = choice.relieve(values, heuristic, block, class, excess);
                if left > choice.worst_left.map_or(0, |(_, worst)| worst) {
                    choice.worst_left = Some((block, left));
                }
            }
        }
    }
    choice
}

impl Choice {
    /// Returns the excess that remains.
    fn relieve(
        &mut self,
        values: &Values,
        heuristic: Heuristic,
        block: Block,
        class: RegisterClass,
        mut excess: i32,
    ) -> i32 {
        let pressure = values.pressure;
        let size = |value| pressure.registers_of(value).filter(|size| size.0 == class).map(|size| size.1 as i32);
        let mut candidates = candidates(values, block, excess, |value| size(value).is_some());
        let mut was_relieved = FxHashSet::default();
        if heuristic.follows_predecessors() {
            let predecessors = block.predecessors();
            let is_relieved = |blocks: &OrderedSet<Block>| predecessors.iter().any(|before| blocks.contains(before));
            was_relieved
                .extend(candidates.iter().copied().filter(|value| self.relief.get(value).is_some_and(is_relieved)));
        }
        candidates.sort_by_cached_key(|&value| (heuristic.priority(values, value), !was_relieved.contains(&value)));

        // Keyed by the operand that would have to live here in their stead; those that need none come first.
        let mut groups = OrderedMap::from_iter([(None, Vec::new())]);
        for value in candidates {
            let mut dead = values.cheap[&value].iter().filter(|&&operand| !pressure.is_live_out(operand, block));
            if let (operand, None) = (dead.next(), dead.next()) {
                groups.entry(operand.copied()).or_default().push(value);
            }
        }
        for (operand, mut group) in groups {
            let Some(price) = operand.map_or(Some(0), size) else { continue };
            group.retain(|&value| self.may_choose(values, value));
            if excess <= 0 || group.iter().filter_map(|&value| size(value)).sum::<i32>() <= price {
                continue;
            }
            excess += price;
            for value in group {
                // An operand that is kept alive for some of its group may as well serve them all.
                if (excess > 0 || operand.is_some()) && self.may_choose(values, value) {
                    self.relief.entry(value).or_default().insert(block);
                    self.pinned.extend(&values.cheap[&value]);
                    excess -= size(value).unwrap_or(0);
                }
            }
        }
        excess
    }

    pub fn may_choose(&self, values: &Values, value: Value) -> bool {
        !self.pinned.contains(&value) && !values.cheap[&value].iter().any(|operand| self.relief.contains_key(operand))
    }
}

/// The cheap values that pass through the block unread, and cost no more to recompute than the allocator would pay
/// for one of the `excess` spills that it likes best.
fn candidates(values: &Values, block: Block, excess: i32, is_in_class: impl Fn(Value) -> bool) -> Vec<Value> {
    let mut live: Vec<_> = values.pressure.live_in(block).filter(|&value| is_in_class(value)).collect();
    let mut costs: Vec<_> = live.iter().map(|&value| values.spill_cost(value)).collect();
    costs.sort_by(f64::total_cmp);
    let dearest = costs.get(excess as usize - 1).copied().unwrap_or(f64::INFINITY);
    live.retain(|value| {
        values.cheap.contains_key(value) && {
            let uses = &values.uses[value];
            uses.weight <= dearest && uses.reads.get(&block).is_none_or(|reads| reads.first.is_none())
        }
    });
    live
}
