//! The shape of an innermost loop and of the loops around it.
//!
//! Reuse computes some values early, so it must know on entry which iterations will run and what each of them does:
//! the loop leaves only at its latch, after a known count, and nothing in it throws or fails to return.

use cxx::UniquePtr;
use rustc_hash::FxHashSet;

use super::count::{self, Comparison};
use super::trust::{self, Trust};
use crate::algo::offset::DEPTH;
use crate::analysis::loops;
use crate::llvm::{Assumptions, Block, Function, Loop, Opcode, Scev, Value};
use crate::passes::esr::declined::{Barrier, Declined};

/// The instructions in the largest loop body that is read.
pub const MAX_BODY: usize = 4096;
/// An enclosing loop with more blocks or inner loops than this does not count as part of the nest.
const MAX_OUTER_BLOCKS: usize = 256;
const MAX_SIBLINGS: usize = 24;

pub struct Nest<'f> {
    pub function: &'f Function,
    /// Innermost first; an index here is a level.
    pub loops: Vec<Loop>,
    pub trust: Trust<'f>,
    pub latch: Block,
    /// The innermost loop's instructions, in reverse postorder.
    pub body: Vec<Value>,
    /// Its blocks that run in every iteration.
    certain: FxHashSet<Block>,
    /// Its number of iterations, in the index type.
    pub trips: Scev,
    /// What must not wrap for `trips`, and the addresses found through [`Self::affine`], to be right.
    pub assumptions: UniquePtr<Assumptions>,
    /// What else `trips` rests on.
    pub premises: Vec<Comparison>,
}

/// The loop and those around it that can belong to its nest.
pub fn levels(function: &Function, inner: Loop) -> Vec<Loop> {
    let is_modest = |outer: &Loop| {
        outer.children(function).len() <= MAX_SIBLINGS && outer.blocks(function).len() <= MAX_OUTER_BLOCKS
    };
    std::iter::once(inner).chain(inner.ancestry(function).skip(1).take(DEPTH - 1).take_while(is_modest)).collect()
}

/// Gives the largest part of the nest that can have it a canonical form. False if not even the loop can.
pub fn canonicalise(function: &Function, inner: Loop) -> bool {
    levels(function, inner).into_iter().rev().any(|each| each.canonicalise(function))
}

/// Refuses instructions that nothing may be moved across.
pub fn check_instructions(function: &Function, body: &[Value]) -> Result<(), Declined> {
    if body.len() > MAX_BODY {
        return Err(Declined::Budget("the size of a loop body"));
    }
    body.iter().try_for_each(|&each| check_instruction(function, each))
}

fn check_instruction(function: &Function, each: Value) -> Result<(), Declined> {
    let is_ordinary_call = each.opcode() == Opcode::Call && !each.is_special_call();
    if each.opcode() == Opcode::Invoke || is_ordinary_call && !function.always_continues(each) {
        return Err(Declined::MayLeave);
    }
    if each.is_special_call() || !each.can_be_duplicated() || each.opcode() == Opcode::Alloca {
        return Err(Declined::Special);
    }
    match trust::barrier(function, each) {
        None => Ok(()),
        Some(Barrier::Synchronises) if !is_ordinary_call => Err(Declined::Special),
        Some(barrier) => Err(Declined::Barrier(barrier)),
    }
}

/// Every cycle in the loop is a loop, so that it is known which writes may repeat within one iteration.
pub fn is_reducible(function: &Function, of: Loop) -> bool {
    let mut seen = FxHashSet::default();
    of.blocks(function).into_iter().all(|block| {
        seen.insert(block);
        let heads_its_loop = |&next: &Block| {
            function.loop_of(next).is_some_and(|each| each.header == next && each.contains(function, block))
        };
        block.successors().iter().filter(|next| seen.contains(next)).all(heads_its_loop)
    })
}

/// The latch of a loop that leaves there and nowhere else.
pub fn sole_exit(function: &Function, of: Loop) -> Option<Block> {
    of.latch(function)
        .filter(|&latch| of.exiting_blocks(function) == [latch] && latch.terminator().condition().is_some())
}

impl<'f> Nest<'f> {
    /// Requires the loop in canonical form. Only `lanes::across` reads one that has loops inside it.
    pub fn read(function: &'f Function, inner: Loop) -> Result<Self, Declined> {
        let body = inner.instructions(function);
        check_instructions(function, &body)?;
        let latch = sole_exit(function, inner).ok_or(Declined::SeveralExits)?;
        let blocks = inner.blocks(function);
        if blocks.iter().any(Block::has_address_taken) || !is_reducible(function, inner) {
            return Err(Declined::Irregular);
        }
        let certain = blocks.into_iter().filter(|&block| function.block_dominates(block, latch)).collect();

        let mut loops = levels(function, inner);
        let is_canonical = |each: &&Loop| each.preheader(function).is_some() && each.latch(function).is_some();
        loops.truncate(loops.iter().take_while(is_canonical).count());
        let entry = loops.first().and_then(|inner| inner.preheader(function)).ok_or(Declined::Irregular)?.terminator();
        let assumptions = function.evolution().assumptions();
        let back_edges = function.evolution().back_edges(inner).or_else(|| assumptions.back_edges(inner));
        let is_expandable = |value: &Scev| function.evolution().is_expandable(*value, entry);
        let trips_for = |back_edges| trip_count(function, back_edges).filter(is_expandable);
        let by_test = || {
            let (back_edges, premises) = count::back_edges(function, inner, latch)?;
            let can_be_tested = premises.iter().all(|(a, _, b)| is_expandable(a) && is_expandable(b));
            if can_be_tested { Some((trips_for(back_edges)?, premises.to_vec())) } else { None }
        };
        let known = back_edges.and_then(trips_for).map(|trips| (trips, Vec::new()));
        let (trips, premises) = known.or_else(by_test).ok_or(Declined::UnknownTrips)?;
        Ok(Self {
            function,
            loops,
            trust: Trust::around(function, inner),
            latch,
            body,
            certain,
            trips,
            assumptions,
            premises,
        })
    }

    pub fn inner(&self) -> Loop {
        self.loops[0]
    }

    /// The last instruction before the loop at that level starts.
    pub fn entry(&self, level: usize) -> Value {
        self.loops[level].preheader(self.function).expect("the nest is canonical").terminator()
    }

    pub fn is_certain(&self, instruction: Value) -> bool {
        instruction.block().is_some_and(|block| self.certain.contains(&block))
    }

    /// The innermost level whose loop holds the instruction.
    pub fn level_of(&self, value: Value) -> Option<usize> {
        self.loops.iter().position(|each| each.defines(self.function, value))
    }

    /// The start and step of a value that moves by the same amount in every iteration of the innermost loop.
    /// `assume` lets a narrow counter pass as one that does not wrap, at the price of a run-time test.
    pub fn affine(&self, value: Value, assume: bool) -> Option<(Scev, Scev)> {
        // ScalarEvolution looks through a call that returns its argument, whatever else it does.
        if value.is_instruction() && value.has_side_effects() {
            return None;
        }
        self.affine_form(self.function.evolution().of(value)?, assume)
    }

    pub fn affine_form(&self, form: Scev, assume: bool) -> Option<(Scev, Scev)> {
        if self.function.evolution().is_invariant(form, self.inner()) {
            return None;
        }
        let assumed = || self.assumptions.recurrence(form, self.inner())?.affine_in(self.inner());
        // LLVM can test that only with a count of its own.
        let may_assume = assume && self.premises.is_empty();
        let (start, step) = form.affine_in(self.inner()).or_else(|| may_assume.then(assumed)?)?;
        (self.is_known_at(start, 0) && self.is_known_at(step, 0)).then_some((start, step))
    }

    /// The value can be computed before the loop at that level starts.
    pub fn is_known_at(&self, value: Scev, level: usize) -> bool {
        let evolution = self.function.evolution();
        evolution.is_invariant(value, self.loops[level]) && evolution.is_expandable(value, self.entry(level))
    }

    /// The outermost level before whose loop all the values can be computed.
    pub fn outermost_known(&self, values: &[Scev]) -> usize {
        (1..self.loops.len()).take_while(|&level| values.iter().all(|&value| self.is_known_at(value, level))).count()
    }

    /// The exact number of iterations of an enclosing loop, or of one beside the nest.
    pub fn trips_of(&self, other: Loop) -> Option<Scev> {
        let function = self.function;
        let leaves_by_call =
            |&each: &Value| each.opcode() == Opcode::Call && !function.always_continues(each) && !trust::is_own(each);
        let count = function.evolution().back_edges(other)?;
        let may_stop = other.instructions(function).iter().any(leaves_by_call) || loops::may_wait(function, other);
        trip_count(function, count).filter(|_| !may_stop)
    }
}

fn trip_count(function: &Function, back_edges: Scev) -> Option<Scev> {
    let (evolution, index) = (function.evolution(), function.index_type());
    let fits = back_edges.ty().is_integer() && back_edges.ty().bits() <= index.bits();
    evolution.add(fits.then(|| evolution.resize(back_edges, index, false))?, evolution.constant(index, 1))
}
