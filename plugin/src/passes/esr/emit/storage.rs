//! The stack that buffers take: only while their nest runs, and as much as it needs.
//!
//!     saved = stacksave();  buffers = alloca(bytes);  for (j...) { ... }  stackrestore(saved);
//!
//! Nothing that runs in between may enter the function again, so no recursion holds more than one such allocation.

use super::surgery::{Builder, Outline, home};
use crate::OrderedSet;
use crate::llvm::{Block, Opcode, Value};
use crate::passes::esr::decide::footprint::ALIGNMENT;
use crate::passes::esr::read::trust::mark_own;

/// What the stack pointer has anyway. Asking for more would cost the function a register.
const STACK_ALIGNMENT: u64 = 16;
/// Stack that has been taken and must be given back.
#[derive(Clone, Copy)]
pub struct Allocation {
    pub start: Value,
    saved: Value,
}

impl Allocation {
    /// Takes so many bytes at the position.
    pub fn take(build: Builder, bytes: Value) -> Self {
        let own = |instruction| mark_own(&build, instruction);
        let saved = own(build.save_stack());
        // LLVM would move an allocation of a known size into the frame, and inline it into other frames.
        let padded = own(build.opaque_copy(build.plus(bytes, (ALIGNMENT - STACK_ALIGNMENT) as i64)));
        let slot = own(build.dynamic_slot(padded, STACK_ALIGNMENT));
        build.set_name(slot, "esr.buffers");
        let address = build.cast(Opcode::PtrToInt, slot, bytes.ty());
        let negated = build.binary(Opcode::Sub, build.index(0), address);
        let padding = build.binary(Opcode::And, negated, build.index(ALIGNMENT as i64 - 1));
        Self { start: build.element_address(slot, padding, 1), saved }
    }

    pub fn release(self, build: Builder) {
        mark_own(&build, build.restore_stack(self.saved));
    }

    /// Gives the stack back on each of the ways out of a loop.
    pub fn release_on(self, build: Builder, exits: &Exits) {
        for &(branch, exit) in &exits.0 {
            let edge = build.split_edge(home(branch), exit).expect("a loop that holds stack has only plain edges");
            build.insert_at_end(edge);
            self.release(build);
        }
    }
}

/// The branches that leave a loop, each with where it goes. They outlast the splitting of blocks.
pub struct Exits(OrderedSet<(Value, Block)>);

impl Exits {
    /// Requires that no block has been added to the loop since it was outlined.
    pub fn of(outline: &Outline) -> Self {
        let edges =
            outline.blocks.iter().flat_map(|block| block.successors().into_iter().map(|to| (block.terminator(), to)));
        Self(edges.filter(|(_, to)| !outline.blocks.contains(to)).collect())
    }
}
