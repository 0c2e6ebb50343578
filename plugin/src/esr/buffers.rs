//! Where buffers lie on the stack.
//!
//! A function has one arena of at most `stack` bytes, which its loops use in turn. A buffer is a ring of rows: the row
//! for `j` lies at `j` modulo the number of rows that are live at once, and planes rotate in the same way. Rows are
//! only as long as the loop, so that short ones stay close together in the cache.

use std::cell::OnceCell;
use std::ops::Range;

use super::emit::{BufferRow, stride};
use super::graph::Graph;
use super::rings::Rings;
use super::schedule::{Channel, Slot};
use super::surgery::Builder;
use super::{Analysis, links};
use crate::llvm::{Block, Function, Loop, Opcode, Value};

/// A cache line.
pub const ALIGNMENT: u64 = 64;
/// The room for one address or number that a row of a buffer was computed from.
pub const KEY_BYTES: u64 = 8;
/// Sweeps stop after this much, to be read back from the first cache.
const SWEEP_BYTES: u64 = 24 * 1024;
/// The instructions of its callees that are searched for a call back to the function.
const RECURSION_BUDGET: usize = 50_000;
/// With less room than this, a loop does without buffers.
const MIN_ROOM: u64 = 512;

/// Bytes that stay in use throughout `scope`, on behalf of the loop `owner`.
struct Reservation {
    owner: Block,
    scope: Loop,
    end: u64,
    /// The owner's fallback, which runs only instead of it.
    sharer: Option<Block>,
}

pub struct Arena {
    limit: u64,
    /// A large frame is no harm once, but may be in a deep recursion.
    may_recurse: OnceCell<bool>,
    slot: Option<Value>,
    reservations: Vec<Reservation>,
}

impl Arena {
    pub fn new(limit: u64) -> Self {
        Self {
            limit: limit / ALIGNMENT * ALIGNMENT,
            may_recurse: OnceCell::new(),
            slot: None,
            reservations: Vec::new(),
        }
    }

    /// The bytes that the innermost of `loops` may use, for values that live throughout the outermost.
    pub fn room(&self, function: &Function, loops: &[Loop]) -> Option<Range<u64>> {
        let (inner, outer) = (loops[0], loops[loops.len() - 1]);
        let clashes = |other: &&Reservation| {
            other.sharer != Some(inner.header)
                && (other.scope.contains(function, inner.header) || outer.contains(function, other.owner))
        };
        let start = self.reservations.iter().filter(clashes).map(|other| other.end).max().unwrap_or(0);
        // Leave half to the loops beside this one.
        let is_waiting = |block: &Block| {
            let other = function.loop_of(*block).filter(|other| other.header == *block && !loops.contains(other));
            other.is_some_and(|other| other.hint(function, super::surgery::DONE).is_none())
        };
        let parts = if outer.blocks(function).iter().any(is_waiting) { 2 } else { 1 };
        let size = (self.limit - start) / parts / ALIGNMENT * ALIGNMENT;
        (size >= MIN_ROOM && !self.may_recurse.get_or_init(|| function.may_recurse(RECURSION_BUDGET)))
            .then_some(start..start + size)
    }

    /// The address of the bytes, which the arena grows to hold.
    pub fn take(&mut self, build: Builder, bytes: &Range<u64>) -> Value {
        let slot = *self.slot.get_or_insert_with(|| build.stack_slot(build.function.integer_type(8), 0, ALIGNMENT));
        build.set_name(slot, "esr.buffers");
        let size = slot.operand(0).as_integer().unwrap_or(0).max(bytes.end as i64);
        build.set_operand(slot, 0, build.function.integer(slot.operand(0).ty(), size));
        build.element_address(slot, build.index(bytes.start as i64), 1)
    }

    pub fn reserve(&mut self, owner: Block, scope: Loop, end: u64, sharer: Option<Block>) {
        self.reservations.push(Reservation { owner, scope, end, sharer });
    }
}

/// The shape of one channel's buffer.
#[derive(Clone, Copy)]
pub struct Shape {
    stride: u64,
    /// Bytes before the lead of the first iteration, which is aligned; and elements after that of the last.
    before: u64,
    after: u64,
    /// The least row offset, and how many rows and planes are live at once.
    first_row: i32,
    rows: u64,
    planes: u64,
}

/// Where the ring is, in rows and planes that have run.
#[derive(Clone, Copy)]
pub struct Turn {
    pub row: Value,
    pub plane: Value,
}

/// A buffer as it is placed when the program runs.
#[derive(Clone, Copy)]
pub struct Buffer {
    shape: Shape,
    offset: Value,
    pitch: Value,
    rows_per_plane: Value,
}

impl Shape {
    pub fn of(analysis: &Analysis, graph: &Graph, channel: &Channel) -> Self {
        let function = analysis.nest.function;
        // A start and a stride for each.
        let keys = 2 * KEY_BYTES * links::recorded(analysis, graph, channel, channel.newest()).len() as u64;
        let (stride, (low, high), lead) = (stride(function, graph.ty(channel.lead)), channel.extent(), channel.lead.at);
        let rows = channel.slots.iter().map(|slot| slot.row[1]);
        let first_row = rows.clone().min().unwrap_or(0);
        Self {
            stride,
            before: (keys + (lead[0] - low) as u64 * stride).next_multiple_of(ALIGNMENT),
            after: (high - lead[0]) as u64,
            first_row,
            rows: (rows.max().unwrap_or(0) - first_row + 1) as u64,
            planes: (lead[2] - channel.slots[0].row[2] + 1) as u64,
        }
    }

    /// A bound on the bytes that the buffers need, if none keeps planes: so many for each iteration, and so many more.
    pub fn bytes(shapes: &[Self]) -> (u64, u64) {
        let fixed = |shape: &Self| shape.rows * (shape.before + shape.after * shape.stride + 2 * ALIGNMENT);
        (shapes.iter().map(|shape| shape.rows * shape.stride).sum(), shapes.iter().map(fixed).sum())
    }

    /// How many iterations one sweep covers: a multiple of every vector width, where there is room for that.
    pub fn sweep_length(shapes: &[Self], room: u64) -> u64 {
        let (each, fixed) = Self::bytes(shapes);
        let length = room.min(SWEEP_BYTES + fixed).saturating_sub(fixed) / each.max(1);
        if length >= 128 { length / 128 * 128 } else { length }
    }
}

/// Lays buffers end to end for rows of `length` iterations and planes of `height` rows. Returns their total bytes.
pub fn lay_out(build: Builder, shapes: &[Shape], length: Value, height: Option<Value>) -> (Vec<Buffer>, Value) {
    let mut end = build.index(0);
    let place = |&shape: &Shape| {
        let bytes = build.plus(
            build.times(length, shape.stride as i64),
            (shape.before + shape.after * shape.stride + ALIGNMENT - 1) as i64,
        );
        // An odd number of cache lines keeps the rows from competing for one set of the cache.
        let pitch = build.binary(
            Opcode::Or,
            build.binary(Opcode::And, bytes, build.index(-(ALIGNMENT as i64))),
            build.index(ALIGNMENT as i64),
        );
        let rows_per_plane = match height.filter(|_| shape.planes > 1) {
            Some(height) => build.plus(height, shape.rows as i64 - 1),
            None => build.index(shape.rows as i64),
        };
        let size = build.binary(Opcode::Mul, pitch, build.times(rows_per_plane, shape.planes as i64));
        let after = build.binary(Opcode::Add, end, size);
        Buffer { shape, offset: std::mem::replace(&mut end, after), pitch, rows_per_plane }
    };
    (shapes.iter().map(place).collect(), end)
}

impl Buffer {
    /// `rings` say where the nest is, if the buffer keeps more than one row.
    pub fn row(
        self,
        build: Builder,
        arena: Value,
        graph: &Graph,
        channel: &Channel,
        slot: Slot,
        rings: Option<&Rings>,
    ) -> BufferRow {
        let (rows, planes) = (rings.map(|rings| rings.age), rings.and_then(Rings::turn));
        let Shape { first_row, .. } = self.shape;
        let around = |turn: Value, by: i32, count: u64| {
            build.binary(Opcode::URem, build.plus(turn, by.into()), build.index(count as i64))
        };
        let index = match (planes, rows) {
            (Some(Turn { row, plane }), _) if self.shape.planes > 1 => {
                let plane = around(plane, slot.row[2] - channel.slots[0].row[2], self.shape.planes);
                build.binary(
                    Opcode::Add,
                    build.binary(Opcode::Mul, plane, self.rows_per_plane),
                    build.plus(row, (slot.row[1] - first_row).into()),
                )
            }
            (_, Some(turn)) if self.shape.rows > 1 => around(turn, slot.row[1] - first_row, self.shape.rows),
            _ => build.index(0),
        };
        let offset = build.binary(Opcode::Add, build.binary(Opcode::Mul, index, self.pitch), self.offset);
        let head = build.element_address(arena, offset, 1);
        BufferRow {
            head,
            start: build.element_address(head, build.index(self.shape.before as i64), 1),
            origin: channel.lead.at[0],
            ty: graph.ty(channel.lead),
        }
    }
}
