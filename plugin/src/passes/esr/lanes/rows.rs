//! The neighbouring rows that a nest is sure to walk, so that a load from one needs no mask.
//!
//!     for (j...) for (i...) o[j][i] = a[j][i] || a[j-1][i] || a[j+1][i];
//!
//! Every row but the first has `a[j-1]` behind it, and every row but the last has `a[j+1]` before it.

use crate::llvm::{Opcode, Predicate, Scev, Value};
use crate::passes::esr::read::count::Comparison;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::trust;

/// The most rows away that one is looked for.
const MAX_ROWS: i64 = 2;

/// What another iteration of the enclosing loop starts from, and the tests that there is such an iteration.
pub struct Neighbour {
    pub start: Scev,
    pub premises: Vec<Comparison>,
}

/// The iterations of the enclosing loop, if each runs the whole of the innermost one and frees no memory.
pub fn height(nest: &Nest) -> Option<Scev> {
    let (function, outer) = (nest.function, *nest.loops.get(1)?);
    let may_free = |each: Value| {
        trust::barrier(function, each).is_some()
            || each.opcode() == Opcode::Call && each.may_write_memory() && !nest.body.contains(&each)
    };
    let is_rectangle = nest.is_known_at(nest.trips, 1) && nest.assumptions.is_empty() && nest.premises.is_empty();
    let is_always_run = outer
        .exiting_blocks(function)
        .into_iter()
        .chain(outer.latch(function))
        .all(|end| function.block_dominates(nest.inner().header, end));
    if !is_rectangle
        || !is_always_run
        || outer.children(function).len() > 1
        || outer.instructions(function).into_iter().any(may_free)
    {
        return None;
    }
    nest.trips_of(outer).filter(|&rows| nest.is_known_at(rows, 1))
}

/// The neighbours of a walk that every iteration makes, nearest first.
pub fn neighbours(nest: &Nest, height: Scev, (start, step): (Scev, Scev)) -> Option<Vec<Neighbour>> {
    let evolution = nest.function.evolution();
    let (first, pitch) = start.affine_in(nest.loops[1]).filter(|_| nest.is_known_at(step, 1))?;
    let last = evolution.advance(evolution.add(first, evolution.mul(pitch, height)?)?, pitch, -1)?;
    if !nest.is_known_at(first, 1) || !nest.is_known_at(pitch, 1) {
        return None;
    }
    let neighbour = |rows: i64| {
        // None of the rows on the way there is the end of the nest.
        let end = if rows < 0 { first } else { last };
        let is_not_end =
            |between: i64| Some((evolution.advance(start, pitch, between * rows.signum())?, Predicate::NE, end));
        let premises = (0..rows.abs()).map(is_not_end).collect::<Option<_>>()?;
        Some(Neighbour { start: evolution.advance(start, pitch, rows)?, premises })
    };
    (1..=MAX_ROWS).flat_map(|rows| [-rows, rows]).map(neighbour).collect()
}
