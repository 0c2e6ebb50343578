//! The stack that buffers take: only while their nest runs, as much as it needs, and within the function's `stack=`.
//!
//!     saved = stacksave();  buffers = alloca(bytes);  for (j...) { ... }  stackrestore(saved);
//!
//! Nothing that runs in between may enter the function again, so no recursion holds more than one such allocation.

use super::surgery::{Builder, DONE, Outline, home};
use super::trust::{self, mark_own};
use crate::OrderedSet;
use crate::llvm::{Block, Function, Loop, Opcode, Value};

/// A cache line.
pub const ALIGNMENT: u64 = 64;
/// What the stack pointer has anyway. Asking for more would cost the function a register.
const STACK_ALIGNMENT: u64 = 16;
/// With less room than this, a loop does without buffers.
const MIN_ROOM: u64 = 512;
/// Processors and systems whose threads have large stacks that may grow while a function runs.
const PROCESSORS: [&str; 8] =
    ["x86_64", "aarch64", "arm64", "riscv64", "powerpc64", "powerpc64le", "s390x", "loongarch64"];
const SYSTEMS: [&str; 7] = ["linux", "darwin", "macos", "freebsd", "netbsd", "openbsd", "windows"];

/// Bytes that stay in use throughout `scope`, on behalf of the loop `owner`.
struct Reservation {
    owner: Block,
    scope: Loop,
    bytes: u64,
    /// The owner's fallback, which runs only instead of it.
    sharer: Option<Block>,
}

/// Keeps the buffers that are live at once within a function's limit.
pub struct Budget {
    limit: u64,
    reservations: Vec<Reservation>,
}

/// Stack that has been taken and must be given back.
#[derive(Clone, Copy)]
pub struct Allocation {
    pub start: Value,
    saved: Value,
}

pub fn has_room_for_buffers(function: &Function) -> bool {
    let triple = function.triple();
    let mut parts = triple.split('-');
    let is_listed = parts.next().is_some_and(|processor| PROCESSORS.contains(&processor))
        && parts.any(|part| SYSTEMS.iter().any(|system| part.starts_with(system)));
    // Kernels are built without a red zone, and have a few pages of stack.
    let is_special = ["noredzone", "split-stack"].iter().any(|name| function.has_attribute(name));
    is_listed && !is_special && function.index_type().bits() == 64
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self { limit: limit / ALIGNMENT * ALIGNMENT, reservations: Vec::new() }
    }

    /// The bytes that the innermost of `loops` may use, for values that live throughout the outermost.
    pub fn room(&self, function: &Function, loops: &[Loop]) -> Option<u64> {
        let (inner, outer) = (loops[0], loops[loops.len() - 1]);
        let clashes = |other: &&Reservation| {
            other.sharer != Some(inner.header)
                && (other.scope.contains(function, inner.header) || outer.contains(function, other.owner))
        };
        let taken: u64 = self.reservations.iter().filter(clashes).map(|other| other.bytes).sum();
        // Leave half to the loops beside this one.
        let is_waiting = |block: &Block| {
            let other = function.loop_of(*block).filter(|other| other.header == *block && !loops.contains(other));
            other.is_some_and(|other| other.hint(function, DONE).is_none())
        };
        let parts = if outer.blocks(function).iter().any(is_waiting) { 2 } else { 1 };
        let size = (self.limit.saturating_sub(taken) / parts / ALIGNMENT).saturating_sub(1) * ALIGNMENT;
        (size >= MIN_ROOM && may_hold_stack_around(function, outer)).then_some(size)
    }

    pub fn reserve(&mut self, owner: Block, scope: Loop, bytes: u64, sharer: Option<Block>) {
        self.reservations.push(Reservation { owner, scope, bytes: bytes + ALIGNMENT, sharer });
    }
}

fn may_hold_stack_around(function: &Function, scope: Loop) -> bool {
    scope.instructions(function).into_iter().all(|each| trust::may_hold_stack_across(function, each))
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
