//! Where buffers lie in the storage of their nest.
//!
//! A buffer is a ring of rows: the row for `j` lies at `j` modulo the number of rows that are live at once, and planes
//! rotate in the same way. Rows are only as long as the loop, so that short ones stay close together in the cache.

use super::emit::{BufferRow, stride};
use super::graph::Graph;
use super::rings::Rings;
use super::schedule::{Channel, Slot};
use super::storage::ALIGNMENT;
use super::surgery::Builder;
use super::{Analysis, links};
use crate::llvm::{Opcode, Value};

/// The room for one address or number that a row of a buffer was computed from.
pub const KEY_BYTES: u64 = 8;
/// Sweeps stop after this much, to be read back from the first cache.
const SWEEP_BYTES: u64 = 24 * 1024;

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
