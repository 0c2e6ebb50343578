//! Legality: which rows no write can disturb, and the run-time tests that this rests on.
//!
//! A value may be reused only while the elements that it was computed from stay as they were. Where alias analysis
//! cannot say so, the addresses that each side covers are compared before the loop, or before the whole nest. Within
//! a row, stores are accounted for exactly, by versions.

use rustc_hash::FxHashSet;

use super::errno::Errno;
use super::library;
use super::nest::{self, Nest};
use super::span::{Apart, Comparisons, Span};
use super::streams::{MAX_DISTANCE, Row, RowId, Streams, may_retype};
use super::trust;
use crate::OrderedSet;
use crate::llvm::{Block, Opcode, Scev, Value};
use crate::passes::esr::declined::Declined;

#[derive(Debug, Default)]
pub struct Overlap {
    pub tests: Vec<Apart>,
    /// Steps that must be tested to cover at least so many bytes, in either direction.
    pub wide_steps: Vec<(Scev, u64)>,
    /// Rows whose loads must stay as they are.
    pub disturbed: FxHashSet<RowId>,
    /// `(other, written)`, known or tested to be apart.
    pub apart: FxHashSet<(RowId, RowId)>,
    /// Pairs of rows that are only written, and may overlap. Reuse does not mind that, but the vectoriser does.
    outputs: Vec<(RowId, RowId)>,
    /// The outermost level across which memory allows reuse.
    pub reach: usize,
    /// Some read misses a write only by stepping over it, which says nothing of the writes to other rows.
    is_interleaved: bool,
    /// Every write in the innermost loop.
    pub writes: Vec<Value>,
}

enum Relation {
    Apart,
    Interleaved,
    Testable,
    Entangled,
}

fn relation(nest: &Nest, row: &Row, written: &Row) -> Relation {
    let function = nest.function;
    let pairs = || row.witnesses().flat_map(|access| written.stores().map(move |(store, _)| (access, store)));
    let may_alias = pairs().any(|(access, store)| nest.trust.may_alias(access, store));
    if !may_alias && !pairs().any(|(access, store)| may_retype(nest, access, store)) {
        return Relation::Apart;
    }
    let lanes = || {
        let ((start, step), (other, other_step)) = (row.source.affine()?, written.source.affine()?);
        let gap = function.evolution().sub(other, start)?.as_integer()?;
        Some((i128::from(gap), i128::from(step.as_integer().filter(|&by| by != 0 && step == other_step)?).abs()))
    };
    let Some((gap, step)) = lanes() else { return Relation::Testable };
    let [size, other_size] = [row, written].map(|row| i128::from(function.size_of(row.ty)));
    if (size..=step - other_size).contains(&gap.rem_euclid(step)) {
        if may_alias { Relation::Interleaved } else { Relation::Apart }
    } else if gap.abs() <= step * i128::from(MAX_DISTANCE) / 16 {
        Relation::Entangled
    } else {
        Relation::Testable
    }
}

/// The instruction changes memory other than `errno`.
pub fn is_write(nest: &Nest, each: Value) -> bool {
    each.may_write_memory()
        && !is_only_a_promise(each)
        && !trust::is_own(each)
        && library::errors(nest.function, each).is_none()
}

/// What the loop's writes mean for one row.
enum Verdict {
    /// Its elements may change, and no test can rule that out.
    Disturbed,
    /// It is safe if `own` meets none of the `writes`, which are other rows or lone instructions.
    SafeIfApart { own: Span, writes: Vec<(Option<RowId>, Span)> },
}

impl Overlap {
    pub fn find(nest: &Nest, streams: &Streams, errno: Errno) -> Result<Self, Declined> {
        let writes: Vec<_> = nest.body.iter().copied().filter(|&each| is_write(nest, each)).collect();
        let mut this = Self { writes, ..Self::default() };
        let mut comparisons = Comparisons::default();
        for (id, row) in streams.rows.iter_enumerated() {
            match this.judge(nest, streams, errno, id) {
                Verdict::Disturbed => _ = this.disturbed.insert(id),
                Verdict::SafeIfApart { own, writes } if row.is_read() => {
                    for (other, written) in writes {
                        comparisons.add(nest, own, written);
                        this.apart.extend(other.map(|other| (id, other)));
                    }
                }
                Verdict::SafeIfApart { writes, .. } => {
                    let others = writes.into_iter().filter_map(|(other, _)| other);
                    let outputs = others.filter(|&other| other < id && !streams.rows[other].is_read());
                    this.outputs.extend(outputs.map(|other| (id, other)));
                }
            }
        }
        this.tests = comparisons.tests(nest, 0, usize::MAX).ok_or(Declined::Budget("run-time tests of overlap"))?;
        for level in 1..nest.loops.len() {
            let Some(tests) = this.tests_across(nest, streams, errno, level) else { break };
            this.tests.extend(tests);
            this.reach = level;
        }
        debug_assert!(this.apart.iter().all(|&(_, written)| streams.rows[written].is_written()));
        debug_assert!(this.tests.iter().all(|test| test.reach <= this.reach));
        Ok(this)
    }

    /// Also records what is known of the row without a test.
    fn judge(&mut self, nest: &Nest, streams: &Streams, errno: Errno, id: RowId) -> Verdict {
        let row = &streams.rows[id];
        let mut is_disturbed = !self.has_distinct_elements(nest, row);
        let mut suspects = Vec::new();
        for (other, written) in streams.rows.iter_enumerated().filter(|&(other, each)| other != id && each.is_written())
        {
            match relation(nest, row, written) {
                Relation::Apart => _ = self.apart.insert((id, other)),
                Relation::Interleaved => {
                    self.apart.insert((id, other));
                    self.is_interleaved |= row.is_read() && !row.is_written();
                }
                Relation::Testable => suspects.push((Some(other), Span::of_row(nest, written))),
                Relation::Entangled => is_disturbed = true,
            }
        }
        for &write in self.writes.iter().filter(|&&write| streams.place(write).is_none()) {
            if row.witnesses().any(|access| nest.trust.may_alias(access, write)) {
                suspects.push((None, Span::of_write(nest, write).filter(|span| span.is_known_at(nest, 0))));
            }
        }
        let may_be_errno = || row.witnesses().any(|access| library::may_be_errno(nest.function, access));
        if is_disturbed || errno == Errno::Observed && may_be_errno() {
            return Verdict::Disturbed;
        }
        let writes = suspects.into_iter().map(|(other, span)| Some((other, span?))).collect();
        match (Span::of_row(nest, row), writes) {
            (Some(own), Some(writes)) => Verdict::SafeIfApart { own, writes },
            _ => Verdict::Disturbed,
        }
    }

    /// Stored elements that may overlap one another have no versions. An unknown step is tested, if the row is read.
    fn has_distinct_elements(&mut self, nest: &Nest, row: &Row) -> bool {
        let Some((_, step)) = row.source.affine().filter(|_| row.is_written()) else { return true };
        let size = nest.function.size_of(row.ty);
        match step.as_integer() {
            Some(bytes) => bytes.unsigned_abs() >= size,
            None if row.is_read() => {
                self.wide_steps.push((step, size));
                true
            }
            None => false,
        }
    }

    /// Tests the outputs against one another too, before each row. The vectoriser would compare their ranges over the
    /// whole nest, which fails every time where their rows alternate.
    pub fn separate_outputs(&mut self, nest: &Nest, streams: &Streams) -> Option<()> {
        let mut comparisons = Comparisons::default();
        for &(a, b) in &self.outputs {
            comparisons.add(nest, Span::of_row(nest, &streams.rows[a])?, Span::of_row(nest, &streams.rows[b])?);
        }
        self.tests.extend(comparisons.tests(nest, 0, 0)?);
        self.apart.extend(self.outputs.drain(..));
        Some(())
    }

    /// What else must be tested for values to survive from one iteration of an enclosing loop to a later one.
    fn tests_across(&self, nest: &Nest, streams: &Streams, errno: Errno, level: usize) -> Option<Vec<Apart>> {
        let (function, evolution) = (nest.function, nest.function.evolution());
        if !nest::is_reducible(function, nest.loops[level])
            || level > 1 && (self.is_interleaved || errno == Errno::Replayed)
        {
            return None;
        }
        let mut comparisons = Comparisons::default();
        let inputs = streams
            .rows
            .iter_enumerated()
            .filter(|(id, row)| row.is_read() && !row.is_written() && !self.disturbed.contains(id));
        for each in blocks_around(nest, level).iter().flat_map(Block::instructions) {
            if trust::barrier(function, each).is_some() || !errno.survives(nest, each) {
                return None;
            }
            let is_store_or_call = each.may_write_memory() && (each.opcode() != Opcode::Call || is_write(nest, each));
            for (_, row) in inputs.clone().filter(|_| is_store_or_call) {
                if row.witnesses().any(|access| nest.trust.may_alias(access, each)) {
                    let (read, written) = (Span::of_row(nest, row)?, Span::of_write(nest, each)?);
                    // A write into the input, such as a boundary condition, would fail the test in every row.
                    if evolution.pointer_base(read.low) == evolution.pointer_base(written.low) {
                        return None;
                    }
                    comparisons.add(nest, read, written);
                }
            }
        }
        comparisons.tests(nest, level, usize::MAX)
    }

    /// Values may pass to a later row than the next. A test before each row covers reuse by the next row only.
    pub fn allows_gaps(&self) -> bool {
        !self.is_interleaved && self.tests.iter().all(|test| test.level >= 1)
    }

    /// No write in the nest can change what the load reads.
    pub fn is_constant(&self, nest: &Nest, load: Value) -> bool {
        let around =
            (1..=self.reach).flat_map(|level| blocks_around(nest, level)).flat_map(|block| block.instructions());
        let may_set_it =
            |each| library::errors(nest.function, each).is_some() && library::may_be_errno(nest.function, load);
        let mut writes =
            self.writes.iter().copied().chain(around.filter(|&each| is_write(nest, each) || may_set_it(each)));
        !writes.any(|write| nest.trust.may_alias(load, write))
    }
}

/// The blocks of the loop at `level` that run before or after the loop inside it, in the same iteration. An iteration
/// that takes other blocks skips the innermost loop, and that empties the buffers.
fn blocks_around(nest: &Nest, level: usize) -> Vec<Block> {
    let (function, outer, inside) = (nest.function, nest.loops[level], nest.loops[level - 1]);
    let reach = |neighbours: &dyn Fn(Block) -> Vec<Block>| {
        let mut found = OrderedSet::from_iter([inside.header]);
        let mut next = 0;
        while let Some(&block) = found.get_index(next) {
            found.extend(neighbours(block).into_iter().filter(|&each| outer.contains(function, each)));
            next += 1;
        }
        found
    };
    let mut around = reach(&|block| if block == outer.header { Vec::new() } else { block.predecessors() });
    around.extend(reach(&|block| block.successors().into_iter().filter(|&next| next != outer.header).collect()));
    around.into_iter().filter(|&block| !inside.contains(function, block)).collect()
}

/// By alias analysis, or because memory may change its type, the write may reach what the access touches.
pub fn may_meet(nest: &Nest, access: Value, write: Value) -> bool {
    nest.trust.may_alias(access, write) || may_retype(nest, access, write)
}

/// A marker that only tells LLVM something, and starts or ends no lifetime.
pub fn is_only_a_promise(each: Value) -> bool {
    each.is_marker() && !each.intrinsic().starts_with("llvm.lifetime")
}
