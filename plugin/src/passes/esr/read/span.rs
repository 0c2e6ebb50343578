//! The ranges of addresses that accesses cover, and the comparisons that show two of them apart when the program runs.

use std::ops::Range;

use super::nest::Nest;
use super::streams::Row;
use crate::llvm::{Loop, Scev, Value};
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
    /// A measure of the longest sweep that the access may skip part of. The ends mean nothing unless it is within
    /// [`most_unproven`]: the addresses that a program does not touch may wrap.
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
        let length = sweep_measure(nest, stride, moves)?;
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

    /// What some bytes, counted from the start of a walk, cover in the innermost loop.
    pub fn of_bytes(nest: &Nest, (start, step): (Scev, Scev), bytes: Range<i64>, is_certain: bool) -> Option<Self> {
        let evolution = nest.function.evolution();
        let low = evolution.add(start, evolution.constant(nest.trips.ty(), bytes.start))?;
        Self::at(nest, low, bytes.end.abs_diff(bytes.start))?.swept(nest, [step; 2], nest.trips, is_certain)
    }

    /// What a store that moves by a step covers in the innermost loop, if that runs to its end.
    pub fn of_walk(nest: &Nest, store: Value) -> Option<Self> {
        let (start, step) = nest.affine(store.address()?, true).filter(|_| !store.accessed_type().is_scalable())?;
        Self::at(nest, start, nest.function.size_of(store.accessed_type()))?.swept(nest, [step; 2], nest.trips, false)
    }

    /// What a write that is in no row covers in one iteration of the nearest loop of the nest around it.
    pub fn of_write(nest: &Nest, write: Value) -> Option<Self> {
        let (function, evolution) = (nest.function, nest.function.evolution());
        let seen = |value| Some(evolution.seen_from(evolution.of(value)?, write.block()?));
        let span = if write.is_simple_access() && !write.accessed_type().is_scalable() {
            Self::at(nest, seen(write.address()?)?, function.size_of(write.accessed_type()))?
        } else if matches!(write.intrinsic(), "llvm.memcpy" | "llvm.memmove" | "llvm.memset") {
            let low = seen(write.operand(0)).filter(|low| low.ty().is_plain_pointer())?;
            let length = evolution.resize(seen(write.operand(2))?, nest.trips.ty(), false);
            let whole = sweep_measure(nest, length, evolution.constant(length.ty(), 1))?;
            Self { low, high: evolution.add(low, length)?, unproven: (!is_short(nest, length)).then_some(whole) }
        } else {
            return None;
        };
        let mut beside =
            function.loop_of(write.block()?)?.ancestry(function).take_while(|each| !nest.loops.contains(each));
        beside.try_fold(span, |span, each| span.across(nest, each))
    }

    /// What an access that walks or stays in one place covers in the innermost loop.
    pub fn of_access(nest: &Nest, access: Value) -> Option<Self> {
        Self::of_walk(nest, access).or_else(|| Self::of_write(nest, access).filter(|span| span.is_known_at(nest, 0)))
    }

    pub fn is_known_at(self, nest: &Nest, level: usize) -> bool {
        [self.low, self.high].into_iter().chain(self.unproven).all(|part| nest.is_known_at(part, level))
    }
}

/// The bytes of a sweep, in twice the bits of an address. Not every target multiplies in 128 bits, so for addresses of
/// 64 it is the larger factor instead.
fn sweep_measure(nest: &Nest, stride: Scev, moves: Scev) -> Option<Scev> {
    let (evolution, bits) = (nest.function.evolution(), stride.ty().bits());
    if bits >= 64 {
        return Some(evolution.max(stride, moves, false));
    }
    let widened = |value| evolution.resize(value, nest.function.integer_type(2 * bits), false);
    evolution.mul(widened(stride), widened(moves))
}

/// Several sweeps, one for each loop around an access, must add up to less than half the address space.
pub fn most_unproven(address_bits: u32) -> i64 {
    1 << if address_bits >= 64 { 30 } else { address_bits - 4 }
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
