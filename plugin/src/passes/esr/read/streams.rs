//! Name partitions: which accesses touch the same elements in different iterations.
//!
//! A *row* is what the innermost loop walks from one start: `a[j][i-1]` and `a[j][i+1]` share one. That is known to be
//! true, by proof or by a test before the loop. A *stream* gathers the rows that look like shifts of one another, such
//! as `a[j-1]` and `a[j]`. That is only a guess, which `links` checks wherever a value passes from row to row.
//! Counters, and values that change only from row to row, form rows and streams in the same way.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::guess::Guesser;
use super::nest::Nest;
use super::polynomial::Polynomial;
use super::trust;
use crate::algo::offset::{Levels, Offset};
use crate::llvm::{Block, Function, Opcode, Scev, ScevKind, Type, Value};
use crate::passes::esr::declined::Declined;

/// The most iterations by which two accesses to one row may differ.
pub const MAX_DISTANCE: i32 = 256;
/// The most rows or planes by which two rows of one stream may differ.
const MAX_ROW_DISTANCE: i32 = 16;
/// An enclosing loop that moves by no more elements than this slides along one row.
const MIN_PITCH: i32 = 16;
const MAX_FORM_DEPTH: usize = 8;
const MAX_ROWS: usize = 192;
/// How many blocks are searched for a write between a load and the loop that it feeds.
const MAX_LOOKBACK: usize = 32;

define_index_type! { pub struct RowId = u32; }
define_index_type! { pub struct StreamId = u32; }

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// The elements at `start + step * i`.
    Memory { start: Scev, step: Scev },
    /// The numbers `start + step * i` themselves.
    Counter { start: Scev, step: Scev },
    /// One value for the whole row.
    Uniform(Value),
}

#[derive(Debug)]
pub struct Row {
    pub source: Source,
    pub ty: Type,
    /// The instructions, each with how many iterations it is ahead of `start`.
    pub members: Vec<(Value, i32)>,
    /// The loads before the loop that give its delaying phis their first values.
    seeds: Vec<Value>,
    /// `start` is an address that the first iteration certainly touches.
    pub is_anchored: bool,
    pub stream: StreamId,
    /// Where `start` lies in the stream.
    pub at: Offset,
    guess: Polynomial,
}

#[derive(Debug)]
pub struct Stream {
    pub rows: Vec<RowId>,
    pub varies: Levels,
}

pub struct Streams<'f> {
    pub rows: IndexVec<RowId, Row>,
    pub streams: IndexVec<StreamId, Stream>,
    /// Pairs of addresses that must be equal for the rows to be true.
    pub unproved: Vec<(Scev, Scev)>,
    places: FxHashMap<Value, (RowId, i32)>,
    guesser: Guesser<'f>,
}

/// Whether something walks a row, so many iterations ahead of its start.
enum SameRow {
    Proved { ahead: i32 },
    IfEqual { ahead: i32, addresses: (Scev, Scev) },
    No,
}

impl Source {
    pub fn affine(self) -> Option<(Scev, Scev)> {
        match self {
            Self::Memory { start, step } | Self::Counter { start, step } => Some((start, step)),
            Self::Uniform(_) => None,
        }
    }

    fn moves_like(self, other: Self) -> bool {
        let step = |source: Self| source.affine().map(|(_, step)| step);
        std::mem::discriminant(&self) == std::mem::discriminant(&other) && step(self) == step(other)
    }
}

impl Row {
    pub fn is_memory(&self) -> bool {
        matches!(self.source, Source::Memory { .. })
    }

    /// The step of a row of memory, if it counts bytes and is not known, as in a Fortran descriptor. The vectoriser
    /// bets that an unknown step is one element only where it counts elements.
    pub fn byte_step(&self, function: &Function) -> Option<Scev> {
        let (_, step) = self.source.affine().filter(|_| self.is_memory())?;
        counts_bytes(step, function.size_of(self.ty)).then_some(step)
    }

    pub fn accesses(&self) -> impl Iterator<Item = Value> + Clone {
        self.members.iter().map(|&(member, _)| member).filter(Value::is_simple_access)
    }

    /// Every access to an element. Only what holds for all of them, such as a type or an alignment, holds for the row.
    pub fn witnesses(&self) -> impl Iterator<Item = Value> + Clone {
        self.accesses().chain(self.seeds.iter().copied())
    }

    pub fn stores(&self) -> impl Iterator<Item = (Value, i32)> {
        self.members.iter().copied().filter(|(member, _)| member.opcode() == Opcode::Store)
    }

    pub fn is_written(&self) -> bool {
        self.stores().next().is_some()
    }

    pub fn is_read(&self) -> bool {
        self.is_memory() && self.stores().count() < self.members.len()
    }

    /// How many of the row's stores have passed over an element by the time that the member `ahead` reaches it.
    pub fn version(&self, ahead: i32) -> usize {
        self.stores().filter(|&(_, other)| other > ahead).count()
    }
}

/// The step is not known, and is not known to be a multiple of an element of that size either.
pub fn counts_bytes(step: Scev, size: u64) -> bool {
    let factor = if step.kind() == ScevKind::Mul { step.operand(0).as_integer().unwrap_or(1) } else { 1 };
    step.as_integer().is_none() && factor.unsigned_abs() < size
}

/// The program tests the step itself, and so has a loop of its own for the usual case.
pub fn is_compared(step: Scev) -> bool {
    step.value().is_some_and(|step| step.users().iter().any(|user| user.opcode() == Opcode::ICmp))
}

/// The write may reuse, for another type, memory that the access has finished with. The rules of aliasing allow that,
/// so they cannot say that the access may be repeated later.
pub fn may_retype(nest: &Nest, access: Value, write: Value) -> bool {
    write.is_simple_access()
        && access.accessed_type() != write.accessed_type()
        && nest.trust.may_share_memory(access, write)
}

impl<'f> Streams<'f> {
    /// Partitions the loop's loads and stores. Counters and uniform values are added as they are met.
    pub fn partition(nest: &Nest<'f>) -> Result<Self, Declined> {
        let guesser = Guesser::new(nest.function, &nest.loops);
        let mut this = Self {
            rows: IndexVec::new(),
            streams: IndexVec::new(),
            unproved: Vec::new(),
            places: Default::default(),
            guesser,
        };
        let (certain, conditional): (Vec<_>, Vec<_>) =
            nest.body.iter().copied().filter(Value::is_simple_access).partition(|&access| nest.is_certain(access));
        for access in certain.into_iter().chain(conditional) {
            let (ty, address) = (access.accessed_type(), access.address().expect("an access has one"));
            let is_plain = address.ty().is_plain_pointer() && !ty.is_scalable();
            if let Some((start, step)) = is_plain.then(|| nest.affine(address, true)).flatten() {
                this.join_row(nest, access, Source::Memory { start, step }, ty);
            }
            if this.rows.len() > MAX_ROWS {
                return Err(Declined::Budget("the arrays and rows of a loop"));
            }
        }
        this.join_delays(nest);
        // Only now is it known which rows are written.
        this.rows.indices().for_each(|row| this.join_stream(row));
        Ok(this)
    }

    /// The row of an access or of a phi that delays one, and how far ahead in it the member is.
    pub fn place(&self, member: Value) -> Option<(RowId, i32)> {
        self.places.get(&member).copied()
    }

    /// The stream of a counter or of a uniform value, and its offset there.
    pub fn add(&mut self, nest: &Nest, value: Value, source: Source) -> Option<(StreamId, Offset)> {
        let count = self.rows.len();
        if self.place(value).is_none() && count < 2 * MAX_ROWS {
            self.join_row(nest, value, source, value.ty());
            self.rows.indices().skip(count).for_each(|new| self.join_stream(new));
        }
        self.position(value)
    }

    pub fn position(&self, member: Value) -> Option<(StreamId, Offset)> {
        let (row, ahead) = self.place(member)?;
        Some((self.rows[row].stream, self.rows[row].at + Offset::ZERO.along(ahead)))
    }

    /// The row that holds that offset of the stream. The loop itself walks every row that is ever asked for.
    pub fn row_at(&self, stream: StreamId, at: Offset) -> RowId {
        let Stream { rows, varies } = &self.streams[stream];
        *rows
            .iter()
            .find(|&&row| self.rows[row].at.row() == at.within(*varies).row())
            .expect("a row that the loop walks")
    }

    pub fn first_row(&self, stream: StreamId) -> &Row {
        &self.rows[self.streams[stream].rows[0]]
    }

    /// Some array is read at several offsets.
    pub fn has_stencil(&self) -> bool {
        let reads =
            |stream: &Stream| stream.rows.iter().map(|&row| &self.rows[row]).filter(|row| row.is_read()).collect();
        let spreads = |row: &&Row| row.members.iter().any(|member| member.1 != row.members[0].1);
        self.streams.iter().map(reads).any(|rows: Vec<&Row>| rows.len() > 1 || rows.iter().any(spreads))
    }

    /// Some row has a step in bytes that is likely to be one element, since the program has not tested for that.
    pub fn may_be_contiguous(&self, function: &Function) -> bool {
        let steps: Vec<_> = self.rows.iter().filter_map(|row| row.byte_step(function)).collect();
        !steps.is_empty() && !steps.into_iter().any(is_compared)
    }

    /// The row's length is the same in every iteration of the loop around it, as far as can be guessed.
    pub fn seems_rectangular(&mut self, nest: &Nest) -> bool {
        let trips = self.guesser.form(nest.trips);
        !self.guesser.varies(&trips).has(1)
    }

    fn join_row(&mut self, nest: &Nest, member: Value, source: Source, ty: Type) {
        let guess = match source {
            Source::Uniform(value) => self.guesser.value(value),
            Source::Memory { start, step } | Source::Counter { start, step } => {
                self.guesser.form(start).plus(1.0, &self.guesser.form(step).times(&Polynomial::unknown(0)))
            }
        };
        let mut fits = Vec::new();
        for (id, row) in self.rows.iter_enumerated().filter(|(_, row)| row.ty == ty) {
            match self.same_row(nest, row, source, &guess) {
                SameRow::Proved { ahead } => fits.push((id, ahead, None)),
                SameRow::IfEqual { ahead, addresses } => fits.push((id, ahead, Some(addresses))),
                SameRow::No => {}
            }
        }
        let found = fits.into_iter().min_by_key(|(_, _, unproved)| unproved.is_some());
        let (id, ahead, unproved) = found.unwrap_or_else(|| {
            let (is_anchored, stream) = (nest.is_certain(member), StreamId::new(0));
            let (members, seeds) = Default::default();
            (self.rows.push(Row { source, ty, members, seeds, is_anchored, stream, at: Offset::ZERO, guess }), 0, None)
        });
        self.unproved.extend(unproved);
        self.rows[id].members.push((member, ahead));
        self.places.insert(member, (id, ahead));
    }

    fn same_row(&self, nest: &Nest, row: &Row, source: Source, guess: &Polynomial) -> SameRow {
        let evolution = nest.function.evolution();
        let (Some((start, step)), Some((first, _))) = (source.affine(), row.source.affine()) else {
            return SameRow::No;
        };
        let is_other_object = row.is_memory() && evolution.pointer_base(start) != evolution.pointer_base(first);
        if is_other_object || !row.source.moves_like(source) {
            return SameRow::No;
        }
        let Some(ahead) = self.guess_ahead(row, guess) else { return SameRow::No };
        let Some(expected) = evolution.advance(first, step, ahead.into()) else { return SameRow::No };
        // Equal products may be factored differently, and still cancel.
        let Some(gap) = evolution.sub(start, expected) else { return SameRow::No };
        match gap.as_integer() {
            Some(0) => SameRow::Proved { ahead },
            Some(_) => SameRow::No,
            None if !row.is_memory() => SameRow::No,
            // Two clamped rows look alike and lie apart.
            None if ahead == 0 && ![start, first].iter().all(|&each| is_literal(nest, each, 0)) => SameRow::No,
            None => SameRow::IfEqual { ahead, addresses: (expected, start) },
        }
    }

    /// How many iterations ahead of the row's start something with this guess seems to be.
    fn guess_ahead(&self, row: &Row, guess: &Polynomial) -> Option<i32> {
        let ahead = row.guess.distance_to(guess, 1, MAX_DISTANCE)?[0];
        // In an array of short constant rows, the element above is also a fixed number of iterations away.
        let is_above = |at: Offset| (ahead - at[0]).abs() > MIN_PITCH * (at[1].abs() + at[2].abs());
        let subscripts = row.guess.distance_to(guess, self.guesser.regular_levels(guess), MAX_DISTANCE);
        if subscripts.is_some_and(is_above) { None } else { Some(ahead) }
    }

    fn join_stream(&mut self, id: RowId) {
        let row = &self.rows[id];
        let fit = |(stream, Stream { rows, .. }): (StreamId, &Stream)| {
            let first = &self.rows[rows[0]];
            let alike =
                first.ty == row.ty && first.source.moves_like(row.source) && !first.is_written() && !row.is_written();
            let levels = alike.then(|| self.guesser.regular_levels(&first.guess))?;
            let at = first.guess.distance_to(&row.guess, levels, MAX_DISTANCE)?;
            let is_near = at[1].abs().max(at[2].abs()) <= MAX_ROW_DISTANCE;
            (is_near && rows.iter().all(|&other| self.rows[other].at.row() != at.row())).then_some((stream, at))
        };
        let (stream, at) = self.streams.iter_enumerated().find_map(fit).unwrap_or_else(|| {
            let along = if row.source.affine().is_some() { Levels::INNER } else { Levels::NONE };
            (
                self.streams.push(Stream { rows: Vec::new(), varies: along | self.guesser.varies(&row.guess) }),
                Offset::ZERO,
            )
        });
        self.streams[stream].rows.push(id);
        (self.rows[id].stream, self.rows[id].at) = (stream, at);
    }

    /// LLVM turns some `a[i-1]` into a phi of the previous iteration's `a[i]`; such a phi is a member of that row.
    fn join_delays(&mut self, nest: &Nest) {
        let preheader = nest.entry(0).block().expect("a terminator has a block");
        let delayed = |this: &Self, phi: Value| {
            let next = phi.incoming_from(nest.latch).filter(|&next| nest.is_certain(next))?;
            let (id, ahead) = this.place(next)?;
            let row = &this.rows[id];
            let (start, step) = row.source.affine()?;
            let address = nest.function.evolution().advance(start, step, (ahead - 1).into())?;
            // The element has been overwritten since the phi's value was loaded.
            if row.stores().any(|(_, other)| other == ahead) {
                return None;
            }
            Some((id, ahead - 1, loads_of(nest, phi.incoming_from(preheader)?, address, preheader, 0)?))
        };
        let mut waiting = nest.inner().header.phis();
        while let Some((index, (row, ahead, seeds))) =
            (0..waiting.len()).find_map(|at| Some((at, delayed(self, waiting[at])?)))
        {
            let phi = waiting.remove(index);
            self.rows[row].members.push((phi, ahead));
            self.rows[row].seeds.extend(seeds);
            self.places.insert(phi, (row, ahead));
        }
    }
}

/// Only wrapping can make the guess at this form wrong.
fn is_literal(nest: &Nest, form: Scev, depth: usize) -> bool {
    let is_plain = matches!(form.kind(), ScevKind::Cast | ScevKind::Add | ScevKind::Mul | ScevKind::Recurrence);
    nest.loops.iter().all(|&each| nest.function.evolution().is_invariant(form, each))
        || is_plain && depth < MAX_FORM_DEPTH && form.operands().all(|part| is_literal(nest, part, depth + 1))
}

/// The loads that `value` comes from, if at the end of `block` it is what memory holds at `address`.
fn loads_of(nest: &Nest, value: Value, address: Scev, block: Block, depth: usize) -> Option<Vec<Value>> {
    let (function, evolution) = (nest.function, nest.function.evolution());
    let home = value.block().filter(|_| depth < 4)?;
    let loads = match value.opcode() {
        Opcode::Load if value.is_simple_access() && evolution.of(value.operand(0)) == Some(address) => vec![value],
        // A phi of an enclosing loop that delays a load by one row.
        Opcode::PHI if value.operands().any(|input| input.opcode() == Opcode::Load) => {
            let outer = function.loop_of(home).filter(|outer| outer.header == home)?;
            let (start, step) = address.affine_in(outer)?;
            let on_entry = |(input, from): (Value, Block)| {
                let there = if outer.contains(function, from) { evolution.add(address, step)? } else { start };
                loads_of(nest, input, there, from, depth + 1)
            };
            value.incoming().map(on_entry).collect::<Option<Vec<_>>>()?.concat()
        }
        _ => return None,
    };
    let changes = |write: Value| {
        let disturbs = |&load: &Value| nest.trust.may_alias(load, write) || depth == 0 && may_retype(nest, load, write);
        trust::barrier(function, write).is_some() || write.may_write_memory() && loads.iter().any(disturbs)
    };
    let mut between = crate::OrderedSet::from_iter([block]);
    for next in 0..=MAX_LOOKBACK {
        let Some(&current) = between.get_index(next) else { return Some(loads) };
        let after_value = current.instructions().into_iter().rev().take_while(|&each| each != value);
        if after_value.into_iter().any(changes) {
            return None;
        }
        between.extend(if current == home { Vec::new() } else { current.predecessors() });
    }
    None
}
