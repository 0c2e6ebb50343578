//! How much stack a nest's buffers may take: none on most targets, and otherwise its share of the function's `stack=`.

use super::footprint::ALIGNMENT;
use crate::analysis::loops;
use crate::llvm::{Block, Function, Loop};
use crate::passes::esr::read::trust;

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

fn has_room_for_buffers(function: &Function) -> bool {
    let triple = function.triple();
    let mut parts = triple.split('-');
    let is_listed = parts.next().is_some_and(|processor| PROCESSORS.contains(&processor))
        && parts.any(|part| SYSTEMS.iter().any(|system| part.starts_with(system)));
    // Kernels are built without a red zone, and have a few pages of stack.
    let is_special = ["noredzone", "split-stack"].iter().any(|name| function.has_attribute(name));
    is_listed && !is_special && function.index_type().bits() == 64
}

impl Budget {
    pub fn new(function: &Function, stack: u64) -> Self {
        let limit = if has_room_for_buffers(function) { stack } else { 0 };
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
        let is_waiting = |other: Loop| !loops.contains(&other) && !loops::is_finished(function, other);
        let parts = if loops::with_inner_loops(function, outer).into_iter().any(is_waiting) { 2 } else { 1 };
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
