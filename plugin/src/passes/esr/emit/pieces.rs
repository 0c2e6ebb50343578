//! Cuts a row that is longer than its buffers into pieces.

use super::surgery::{Builder, Outline, home};
use crate::llvm::{Block, Opcode, Predicate, Value};

/// The iterations from `start` on that one pass over the buffers covers.
#[derive(Clone, Copy)]
pub struct Piece {
    pub start: Value,
    pub length: Value,
}

/// A loop around the sweeps and the loop itself, for rows that are longer than the buffers.
pub struct Pieces {
    header: Block,
    pub current: Piece,
    is_last: Value,
    /// Each phi of the inner loop, with the one that carries it from piece to piece.
    phis: Vec<(Value, Value)>,
}

impl Pieces {
    pub fn open(build: Builder, inner: &Outline, index: Value, trips: Value, most: Value) -> Self {
        let before = home(inner.entry);
        let header = build.split_before(inner.entry, "esr.piece");
        let carry = |phi: Value| {
            let (outer, entry) = (build.phi(header, phi.ty()), phi.incoming_index(header).expect("the preheader"));
            build.add_incoming(outer, phi.operand(entry), before);
            build.set_operand(phi, entry, outer);
            (phi, outer)
        };
        let phis = inner.header.phis().into_iter().map(carry).collect();
        build.insert_before(inner.entry);
        let start = index.incoming_from(header).expect("the preheader");
        let left = build.binary(Opcode::Sub, trips, start);
        let current = Piece { start, length: build.call_intrinsic("llvm.umin", &[left, most]) };
        Self { header, current, is_last: build.compare(Predicate::ULE, left, most), phis }
    }

    /// `latch` is the empty block after the inner loop; returns another.
    pub fn close(self, build: Builder, inner: &Outline, latch: Block) -> Block {
        let after = build.split_before(latch.terminator(), "esr.after");
        for (phi, outer) in self.phis {
            build.add_incoming(outer, phi.incoming_from(home(inner.back)).expect("the latch"), latch);
        }
        build.insert_at_end(latch);
        build.branch(self.is_last, after, self.header);
        after
    }
}
