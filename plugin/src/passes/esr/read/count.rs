//! Counts the iterations of a loop whose counter might wrap, such as `for (size_t i = 1; i <= n; i++)`.
//!
//! ScalarEvolution gives up on those. The count here is that of ideal integers, and is right if the first test passes
//! and the last one fails: no counter between the two can have wrapped.

use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Scev, Value};

pub type Comparison = (Scev, Predicate, Scev);

/// The comparison at a loop's latch: the loop goes on while `sides[0] stays sides[1]`.
pub struct ExitTest {
    pub sides: [Value; 2],
    pub stays: Predicate,
}

impl ExitTest {
    pub fn of(of: Loop, latch: Block) -> Option<Self> {
        let branch = latch.terminator();
        let test = branch.condition().filter(|test| test.opcode() == Opcode::ICmp)?;
        let stays = if branch.successor(0) == of.header { test.predicate() } else { test.predicate().inverse() };
        Some(Self { sides: [test.operand(0), test.operand(1)], stays })
    }
}

/// What `start + step * i` is after so many back edges.
pub fn after(function: &Function, (start, step): (Scev, Scev), back_edges: Scev) -> Option<Scev> {
    let evolution = function.evolution();
    evolution.add(start, evolution.mul(step, evolution.resize(back_edges, step.ty(), false))?)
}

/// How often the back edge is taken, and what must hold for that to be so. The loop leaves only at `latch`.
pub fn back_edges(function: &Function, of: Loop, latch: Block) -> Option<(Scev, [Comparison; 3])> {
    let (evolution, ExitTest { sides, stays }) = (function.evolution(), ExitTest::of(of, latch)?);
    let side = |index: usize| evolution.as_number(evolution.of(sides[index])?);
    let (counter, stays, bound) = [(side(0)?, stays, side(1)?), (side(1)?, stays.swapped(), side(0)?)]
        .into_iter()
        .find(|&(.., bound)| evolution.is_invariant(bound, of))?;
    let (start, step) = counter.affine_in(of)?;
    let [zero, one] = [0, 1].map(|each| evolution.constant(step.ty(), each));
    let (stride, gap) = match stays {
        Predicate::ULT | Predicate::ULE | Predicate::SLT | Predicate::SLE => (step, evolution.sub(bound, start)?),
        Predicate::EQ | Predicate::NE => return None,
        _ => (evolution.sub(zero, step)?, evolution.sub(start, bound)?),
    };
    let is_strict = matches!(stays, Predicate::ULT | Predicate::UGT | Predicate::SLT | Predicate::SGT);
    let room = if is_strict { evolution.sub(gap, one)? } else { gap };
    let count = evolution.add(evolution.divide(room, stride)?, one)?;
    let last = after(function, (start, step), count)?;
    Some((count, [(stride, Predicate::NE, zero), (start, stays, bound), (last, stays.inverse(), bound)]))
}
