//! Keeps a copy of a loop, divisions and all, for the runs that are too short to repay the divisions that start a count.
//!
//!     for (i = f; i < f + n; i++) use(i % w)   =>   if (n < 2) the same loop; else the loop that will count along

use rustc_hash::FxHashMap;

use crate::OrderedSet;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, ScevKind, Value};

/// The divisions that must be saved for each one that starts a count.
const REPAYMENT: usize = 2;
/// The hint on the copy.
const SHORT: &str = "semel.osr.short";
/// So many instructions in the loop for each division before it, or a loop inside, dwarf the start.
const DWARFS: usize = 128;
/// The instructions of the largest loop that is copied.
const MAX_COPIED: usize = 1024;
/// The parts of a trip count that are worth computing in order to test it.
const MAX_COUNT_PARTS: usize = 32;

/// Holds on entry to a short run. Either loop gives the same results, so a wrong answer only costs time.
type Test = (Predicate, [Scev; 2]);

pub fn is_copy(function: &Function, of: Loop) -> bool {
    of.hint(function, SHORT).is_some()
}

/// The divisions that counting takes before a loop, and those that it saves in each iteration.
#[derive(Clone, Copy, Default)]
pub struct Balance {
    pub before: usize,
    pub saved: usize,
}

impl Balance {
    fn least_trips(self) -> u64 {
        (REPAYMENT * self.before).div_ceil(self.saved) as u64
    }
}

/// The loop may run too few iterations to gain.
pub fn is_at_risk(function: &Function, of: Loop, balance: Balance) -> bool {
    let (evolution, least) = (function.evolution(), balance.least_trips());
    let is_long = |count: Scev| {
        evolution.holds_on_entry(of, Predicate::UGE, count, evolution.constant(count.ty(), least as i64 - 1))
    };
    least > 1
        && of.children(function).is_empty()
        && of.instructions(function).len() <= DWARFS * balance.before
        && !evolution.back_edges(of).is_some_and(is_long)
}

/// Sends the short runs to a copy; false if they cannot be told on entry, or the loop cannot be copied.
pub fn divert(function: &Function, of: Loop, balance: Balance) -> bool {
    let least = balance.least_trips();
    let can_be_copied = |block: &Block| {
        !block.has_address_taken()
            && block.instructions().iter().all(|each| each.can_be_duplicated() && !each.ty().is_token())
    };
    if function.evolution().back_edges(of).is_none() || of.instructions(function).len() > MAX_COPIED {
        return false;
    }
    if !of.blocks(function).iter().all(can_be_copied) || !of.canonicalise(function) {
        return false;
    }
    let (Some(preheader), Some(latch)) = (of.preheader(function), of.latch(function)) else { return false };
    let is_affordable = |&(_, sides): &Test| {
        sides.iter().all(|&side| is_cheap(side) && function.evolution().is_expandable(side, preheader.terminator()))
    };
    let first = if least == 2 { leaves_at_once(function, of, latch) } else { None };
    let Some((relation, sides)) = first.into_iter().chain(counts_less(function, of, least)).find(is_affordable) else {
        return false;
    };
    let blocks = of.blocks(function);
    let exits: OrderedSet<_> = blocks.iter().flat_map(Block::successors).filter(|to| !blocks.contains(to)).collect();
    function.edit(|editor| {
        editor.insert_before(preheader.terminator());
        let [a, b] = sides.map(|side| editor.expand(side));
        let is_short = editor.freeze(editor.compare(relation, a, b));
        let entry = editor.split_before(preheader.terminator(), "counted");
        let copies = editor.copy_blocks(&blocks, ".short");
        let twin_blocks: FxHashMap<Block, Block> = blocks.iter().copied().zip(copies.iter().copied()).collect();
        let instructions = |blocks: &[Block]| blocks.iter().flat_map(Block::instructions).collect::<Vec<_>>();
        let twins: FxHashMap<Value, Value> = instructions(&blocks).into_iter().zip(instructions(&copies)).collect();
        for phi in exits.iter().flat_map(Block::phis) {
            for (value, from) in phi.incoming().collect::<Vec<_>>() {
                editor.add_incoming(phi, twins.get(&value).copied().unwrap_or(value), twin_blocks[&from]);
            }
        }
        editor.rename_predecessor(twin_blocks[&of.header], entry, preheader);
        editor.insert_at_end(preheader);
        editor.branch(is_short, twin_blocks[&of.header], entry);
        editor.set_loop_hint(twin_blocks[&latch], SHORT, 1);
    });
    true
}

/// The latch's own test, as it is in the first iteration. It is usually simpler than the trip count.
fn leaves_at_once(function: &Function, of: Loop, latch: Block) -> Option<Test> {
    let (evolution, branch) = (function.evolution(), latch.terminator());
    let compare = branch.condition().filter(|condition| condition.opcode() == Opcode::ICmp)?;
    let at_first = |side: Value| {
        let form = evolution.of(side)?;
        if of.defines(function, side) { Some(form.affine_in(of)?.0) } else { Some(form) }
    };
    let relation = if branch.successor(0) == of.header { compare.predicate().inverse() } else { compare.predicate() };
    Some((relation, [at_first(compare.operand(0))?, at_first(compare.operand(1))?]))
}

fn counts_less(function: &Function, of: Loop, least: u64) -> Option<Test> {
    let evolution = function.evolution();
    let count = evolution.back_edges(of)?;
    Some((Predicate::ULT, [count, evolution.constant(count.ty(), least as i64 - 1)]))
}

/// It is small, and needs no division of its own.
fn is_cheap(count: Scev) -> bool {
    let mut parts = vec![count];
    for next in 0..MAX_COUNT_PARTS {
        let Some(&part) = parts.get(next) else { return true };
        if part.kind() == ScevKind::UDiv && part.operand(1).as_integer().is_none() {
            return false;
        }
        parts.extend(part.operands());
    }
    false
}
