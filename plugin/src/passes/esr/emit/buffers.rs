//! Where buffers lie in the storage of their nest.
//!
//! A buffer is a ring of rows: the row for `j` lies at `j` modulo the number of rows that are live at once, and planes
//! rotate in the same way. Rows are only as long as the loop, so that short ones stay close together in the cache.

use super::surgery::Builder;
use crate::llvm::{Opcode, Type, Value};
use crate::passes::esr::decide::footprint::{ALIGNMENT, Shape};
use crate::passes::esr::decide::schedule::{Channel, Slot};
use crate::passes::esr::read::graph::Graph;

/// One row of a buffer. The value at offset `origin` of the first iteration is at `start`.
#[derive(Clone, Copy)]
pub struct BufferRow {
    /// Room for the keys that say what the row holds.
    pub head: Value,
    pub start: Value,
    pub origin: i32,
    pub ty: Type,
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
    /// `rows` and `planes` say where the nest is, if the buffer keeps more than one of them.
    pub fn row(
        self,
        build: Builder,
        arena: Value,
        graph: &Graph,
        channel: &Channel,
        slot: Slot,
        (rows, planes): (Option<Value>, Option<Turn>),
    ) -> BufferRow {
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
