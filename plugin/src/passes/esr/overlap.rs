//! Legality: which rows no write can disturb, and the run-time tests that this rests on.
//!
//! A value may be reused only while the elements that it was computed from stay as they were. Where alias analysis
//! cannot say so, the addresses that each side covers are compared before the loop, or before the whole nest. Within
//! a row, stores are accounted for exactly, by versions.

use rustc_hash::FxHashSet;

use super::declined::Declined;
use super::errno::{self, Errno};
use super::nest::Nest;
use super::streams::{MAX_DISTANCE, Row, RowId, Streams, accessed_type, may_retype};
use super::trust;
use crate::llvm::{Block, Loop, Opcode, Scev, Value};
use crate::{OrderedMap, OrderedSet};

/// The most pairs of address ranges compared for one loop.
const MAX_TESTS: usize = 64;
/// No loop that ends runs long enough for steps of so many bytes to wrap an address of 64 bits.
const SHORT_STEP: u64 = 1 << 20;

/// The bytes from `low` up to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub low: Scev,
    pub high: Scev,
    /// The longest sweep that the access may skip part of, in twice the bits of an address. The ends mean nothing
    /// unless it is short: the addresses that a program does not touch may wrap.
    pub unproven: Option<Scev>,
}

/// The hull of one side must not meet the hull of the other.
#[derive(Debug)]
pub struct Apart {
    pub sides: [Vec<Span>; 2],
    /// The test is made before, and covers, the loop at this level.
    pub level: usize,
    /// Only reuse across the loop at this level needs it.
    pub reach: usize,
}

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

/// Spans to be tested, gathered by the objects that they lie in.
#[derive(Default)]
pub struct Comparisons(OrderedMap<(Scev, Scev, usize), [OrderedSet<Span>; 2]>);

impl Span {
    /// `size` bytes at an address.
    pub fn at(nest: &Nest, low: Scev, size: u64) -> Option<Self> {
        let evolution = nest.function.evolution();
        let high = evolution.add(low, evolution.constant(nest.function.index_type(), size as i64));
        Some(Self { low, high: high.filter(|_| low.ty().is_plain_pointer())?, unproven: None })
    }

    /// Everything covered while both ends move by their steps, in so many iterations.
    /// `is_certain` says that the access happens in them all.
    fn swept(self, nest: &Nest, steps: [Scev; 2], trips: Scev, is_certain: bool) -> Option<Self> {
        let evolution = nest.function.evolution();
        let zero = evolution.constant(trips.ty(), 0);
        let moves = evolution.sub(trips, evolution.constant(trips.ty(), 1))?;
        let (down, up) = (|step| evolution.min(step, zero, true), |step| evolution.max(step, zero, true));
        let low = evolution.add(self.low, evolution.mul(down(steps[0]), moves)?)?;
        let high = evolution.add(self.high, evolution.mul(up(steps[1]), moves)?)?;
        let magnitude = |step| evolution.sub(up(step), down(step));
        let stride = evolution.max(magnitude(steps[0])?, magnitude(steps[1])?, false);
        if is_certain || is_short(nest, stride) {
            return Some(Self { low, high, ..self });
        }
        let widened = |value| evolution.resize(value, nest.function.integer_type(2 * trips.ty().bits()), false);
        let length = evolution.mul(widened(stride), widened(moves))?;
        Some(Self {
            low,
            high,
            unproven: Some(self.unproven.map_or(length, |other| evolution.max(other, length, false))),
        })
    }

    /// Everything covered in all iterations of a loop around it.
    fn across(self, nest: &Nest, outer: Loop) -> Option<Self> {
        let evolution = nest.function.evolution();
        let motion = |end: Scev| {
            let still = evolution.is_invariant(end, outer).then(|| (end, evolution.constant(nest.trips.ty(), 0)));
            still.or_else(|| end.affine_in(outer))
        };
        let ((low, low_step), (high, high_step)) = (motion(self.low)?, motion(self.high)?);
        let start = Self { low, high, ..self };
        if start == self { Some(self) } else { start.swept(nest, [low_step, high_step], nest.trips_of(outer)?, false) }
    }

    pub fn of_row(nest: &Nest, row: &Row) -> Option<Self> {
        let (evolution, (start, step)) = (nest.function.evolution(), row.source.affine()?);
        let aheads = row.members.iter().map(|&(_, ahead)| i64::from(ahead));
        let (first, last) = (aheads.clone().min()?, aheads.max()?);
        let trips = evolution.add(nest.trips, evolution.constant(nest.trips.ty(), last - first))?;
        let is_reached = |end| {
            let mut members = row.members.iter().filter(|&&(_, ahead)| i64::from(ahead) == end);
            members.any(|&(member, _)| member.is_simple_access() && nest.is_certain(member))
        };
        let element = Self::at(nest, evolution.advance(start, step, first)?, nest.function.size_of(row.ty))?;
        element.swept(nest, [step; 2], trips, is_reached(first) && is_reached(last))
    }

    /// What a store that moves by a step covers in the innermost loop, if that runs to its end.
    pub fn of_walk(nest: &Nest, store: Value) -> Option<Self> {
        let (start, step) = nest.affine(store.address()?, true).filter(|_| !accessed_type(store).is_scalable())?;
        Self::at(nest, start, nest.function.size_of(accessed_type(store)))?.swept(nest, [step; 2], nest.trips, false)
    }

    /// What a write that is in no row covers in one iteration of the nearest loop of the nest around it.
    pub fn of_write(nest: &Nest, write: Value) -> Option<Self> {
        let (function, evolution) = (nest.function, nest.function.evolution());
        let seen = |value| Some(evolution.seen_from(evolution.of(value)?, write.block()?));
        let span = if write.is_simple_access() && !accessed_type(write).is_scalable() {
            Self::at(nest, seen(write.address()?)?, function.size_of(accessed_type(write)))?
        } else if matches!(write.intrinsic(), "llvm.memcpy" | "llvm.memmove" | "llvm.memset") {
            let low = seen(write.operand(0)).filter(|low| low.ty().is_plain_pointer())?;
            let length = evolution.resize(seen(write.operand(2))?, nest.trips.ty(), false);
            let whole = evolution.resize(length, function.integer_type(2 * length.ty().bits()), false);
            Self { low, high: evolution.add(low, length)?, unproven: (!is_short(nest, length)).then_some(whole) }
        } else {
            return None;
        };
        let mut beside =
            function.loop_of(write.block()?)?.ancestry(function).take_while(|each| !nest.loops.contains(each));
        beside.try_fold(span, |span, each| span.across(nest, each))
    }

    pub fn is_known_at(self, nest: &Nest, level: usize) -> bool {
        [self.low, self.high].into_iter().chain(self.unproven).all(|part| nest.is_known_at(part, level))
    }
}

fn is_short(nest: &Nest, bytes: Scev) -> bool {
    bytes.ty().bits() >= 64 && nest.function.evolution().unsigned_max(bytes) <= SHORT_STEP
}

impl Comparisons {
    pub fn add(&mut self, nest: &Nest, read: Span, written: Span) {
        let [a, b] = [read, written].map(|span| nest.function.evolution().pointer_base(span.low));
        // Within one object the written span may lie between those that are read, so each pair stands alone.
        let alone = if a == b { self.0.len() + 1 } else { 0 };
        let sides = self.0.entry((a, b, alone)).or_default();
        sides[0].insert(read);
        sides[1].insert(written);
    }

    /// Each test as far out as it can be made; none if one cannot be made at all, or there are too many.
    pub fn tests(self, nest: &Nest, reach: usize, outermost: usize) -> Option<Vec<Apart>> {
        let test = |((_, _, alone), sides): ((Scev, Scev, usize), [OrderedSet<Span>; 2])| {
            let widen = |(level, sides): &(usize, [Vec<Span>; 2])| {
                let outer = *nest.loops.get(level + 1).filter(|_| alone == 0 && *level < outermost)?;
                let side =
                    |side: &Vec<Span>| side.iter().map(|span| span.across(nest, outer)).collect::<Option<Vec<_>>>();
                Some((level + 1, [side(&sides[0])?, side(&sides[1])?]))
            };
            let widths = std::iter::successors(Some((0, sides.map(Vec::from_iter))), widen);
            let (level, sides) = widths
                .filter(|(level, sides)| sides.iter().flatten().all(|span| span.is_known_at(nest, *level)))
                .last()?;
            Some(Apart { sides, level, reach })
        };
        (self.0.len() <= MAX_TESTS).then(|| self.0.into_iter().map(test).collect())?
    }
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
    let is_only_a_promise = each.is_marker() && !each.intrinsic().starts_with("llvm.lifetime");
    each.may_write_memory()
        && !is_only_a_promise
        && !trust::is_own(each)
        && errno::errors(nest.function, each).is_none()
}

impl Overlap {
    pub fn find(nest: &Nest, streams: &Streams, errno: Errno) -> Result<Self, Declined> {
        let function = nest.function;
        let writes: Vec<_> = nest.body.iter().copied().filter(|&each| is_write(nest, each)).collect();
        let mut this = Self { writes, ..Self::default() };
        let mut comparisons = Comparisons::default();
        for (id, row) in streams.rows.iter_enumerated() {
            let mut to_test = Vec::new();
            // Elements that may overlap one another have no versions.
            let (step, size) = (row.source.affine().map(|(_, step)| step), function.size_of(row.ty));
            let mut is_disturbed = false;
            match step.filter(|_| row.is_written()).map(|step| (step, step.as_integer())) {
                Some((step, None)) if row.is_read() => this.wide_steps.push((step, size)),
                Some((_, bytes)) => is_disturbed = bytes.is_none_or(|bytes| bytes.unsigned_abs() < size),
                None => {}
            }
            for (other, written) in
                streams.rows.iter_enumerated().filter(|&(other, each)| other != id && each.is_written())
            {
                match relation(nest, row, written) {
                    Relation::Apart => _ = this.apart.insert((id, other)),
                    Relation::Interleaved => {
                        this.apart.insert((id, other));
                        this.is_interleaved |= row.is_read() && !row.is_written();
                    }
                    Relation::Testable => to_test.push((Some(other), Span::of_row(nest, written))),
                    Relation::Entangled => is_disturbed = true,
                }
            }
            let irregular = this.writes.iter().filter(|&&write| streams.place(write).is_none());
            for &write in irregular.filter(|&&write| row.witnesses().any(|access| nest.trust.may_alias(access, write)))
            {
                to_test.push((None, Span::of_write(nest, write).filter(|span| span.is_known_at(nest, 0))));
            }
            is_disturbed |=
                errno == Errno::Observed && row.witnesses().any(|access| errno::may_be_at(function, access));
            match Span::of_row(nest, row).filter(|_| !is_disturbed && to_test.iter().all(|(_, span)| span.is_some())) {
                Some(read) if row.is_read() => {
                    for (other, written) in to_test {
                        comparisons.add(nest, read, written.expect("checked above"));
                        this.apart.extend(other.map(|other| (id, other)));
                    }
                }
                Some(_) => {
                    let others = to_test.into_iter().filter_map(|(other, _)| other);
                    this.outputs.extend(
                        others.filter(|&other| other < id && !streams.rows[other].is_read()).map(|other| (id, other)),
                    );
                }
                None => _ = this.disturbed.insert(id),
            }
        }
        this.tests = comparisons.tests(nest, 0, usize::MAX).ok_or(Declined::Budget("run-time tests of overlap"))?;
        for level in 1..nest.loops.len() {
            let Some(tests) = this.tests_across(nest, streams, errno, level) else { break };
            this.tests.extend(tests);
            this.reach = level;
        }
        Ok(this)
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
        is_reducible(nest, level).then_some(())?;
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
                    (evolution.pointer_base(read.low) != evolution.pointer_base(written.low)).then_some(())?;
                    comparisons.add(nest, read, written);
                }
            }
        }
        (level == 1 || !self.is_interleaved && errno != Errno::Replayed).then_some(())?;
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
        let may_set_it = |each| errno::errors(nest.function, each).is_some() && errno::may_be_at(nest.function, load);
        let mut writes =
            self.writes.iter().copied().chain(around.filter(|&each| is_write(nest, each) || may_set_it(each)));
        !writes.any(|write| nest.trust.may_alias(load, write))
    }
}

/// Every cycle in the loop at `level` is a loop, so that it is known which writes may repeat within one iteration.
fn is_reducible(nest: &Nest, level: usize) -> bool {
    let (function, mut seen) = (nest.function, FxHashSet::default());
    nest.loops[level].blocks(function).into_iter().all(|block| {
        seen.insert(block);
        let heads_its_loop = |&next: &Block| {
            function.loop_of(next).is_some_and(|each| each.header == next && each.contains(function, block))
        };
        block.successors().iter().filter(|next| seen.contains(next)).all(heads_its_loop)
    })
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
