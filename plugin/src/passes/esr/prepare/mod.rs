//! Brings a stencil from the form in which people write it to one that can be read.
//!
//! Whether that pays shows only afterwards, so the work is done on a copy of the loop. The original stays behind a
//! branch, for the cases that the copy's run-time tests refuse, and is all that is left if the copy gains nothing.

mod channels;
mod descriptors;
mod edges;
mod interior;
mod short;

pub use channels::MAX_CHANNELS;
pub use edges::boundary;
pub use interior::row_tests;

use super::surgery::{Builder, DONE, Outline, home};
use super::{check, nest};
use crate::llvm::{Block, Function, Loop, Opcode, Remark, Value};

/// How often folding goes over a loop.
const MAX_FOLDING_ROUNDS: usize = 4;

pub struct Trial<'f> {
    function: &'f Function,
    original: Loop,
    copy: Loop,
    /// Goes to the original if its condition is true.
    fork: Value,
    /// The loops around the original that hold no other, innermost first.
    around: Vec<Loop>,
    /// The iterations of a row, if too few of them would not repay the copy's tests.
    length: Option<Value>,
    /// The loads that the copy makes only once.
    hoisted: Vec<Value>,
    steps: Vec<&'static str>,
    unblocks_vectoriser: bool,
}

/// Makes a branch go one way, and frees the blocks that only the other way reached.
fn settle(build: Builder, branch: Value, outcome: bool) {
    build.set_operand(branch, 0, build.truth(outcome));
    build.fold_branch(home(branch));
    build.remove_unreachable_blocks();
}

/// Keeps the pass away from a loop and those inside it.
pub fn mark_done(function: &Function, outer: Loop) {
    let headed = |block: Block| function.loop_of(block).filter(|each| each.header == block);
    let latches: Vec<_> =
        outer.blocks(function).into_iter().filter_map(|block| headed(block)?.latch(function)).collect();
    function.edit(|editor| latches.into_iter().for_each(|latch| editor.set_loop_hint(latch, DONE, 1)));
}

impl<'f> Trial<'f> {
    /// Requires the loop in canonical form.
    pub fn begin(function: &'f Function, original: Loop) -> Option<Self> {
        nest::sole_exit(function, original)?;
        let outline =
            Outline::of(function, original).filter(|outline| !outline.blocks.iter().any(Block::has_address_taken))?;
        let levels = nest::levels(function, original).into_iter().skip(1);
        let around = levels.take_while(|outer| outer.children(function).len() == 1).collect();
        let (twins, fork) = function.edit(|editor| {
            let build = Builder { function, editor };
            // The condition is frozen so that no simplification takes it for settled.
            build.insert_before(outline.entry);
            build.version(&outline, build.freeze(build.truth(false)))
        });
        let copy = Loop { header: twins.outline.header };
        Some(Self {
            function,
            original,
            copy,
            fork,
            around,
            length: None,
            hoisted: Vec::new(),
            steps: Vec::new(),
            unblocks_vectoriser: false,
        })
    }

    /// Returns the innermost loop that is ready to be read, if anything was done.
    pub fn prepare(&mut self, is_forced: bool) -> Option<Loop> {
        self.canonicalise()?;
        self.unroll_windows()?;
        descriptors::hoist(self)?;
        interior::assume(self)?;
        self.length = (!is_forced).then(|| short::length(self)).flatten();
        edges::split(self)?;
        self.canonicalise()?;
        channels::merge(self)?;
        (!self.steps.is_empty()).then_some(self.copy)
    }

    /// The copy may vectorise where the original could not, which is a gain even if nothing is reused.
    pub fn unblocks_vectoriser(&self) -> bool {
        self.unblocks_vectoriser
    }

    /// Has the program compare each hoisted load with memory once the copy has run.
    pub fn check_hoisted_loads(&self) {
        let Some(outline) = Outline::of(self.function, self.copy).filter(|_| !self.hoisted.is_empty()) else { return };
        self.function.edit(|editor| {
            let build = Builder { function: self.function, editor };
            build.insert_at_end(build.block_on_exit(&outline, "esr.check"));
            for &load in self.hoisted.iter().filter(|load| load.block().is_some() && check::is_comparable(load.ty())) {
                let again = check::fresh(build, build.load(load.ty(), load.operand(0), load.alignment()));
                check::compare(build, load, again, outline.back);
            }
        });
        self.copy.canonicalise(self.function);
    }

    /// Frees the blocks of whichever loop can no longer run.
    pub fn end(self, is_kept: bool) {
        let function = self.function;
        if is_kept {
            let message = format!("prepared the stencil: {}", self.steps.join(", "));
            function.remark(|| Remark::passed("Prepared", self.original.header.terminator(), message).about_loop());
            mark_done(function, self.original);
            self.length.inspect(|&length| short::bypass(&self, length));
        }
        let condition = self.fork.operand(0);
        if !is_kept || condition.opcode() == Opcode::Freeze && condition.operand(0).is_constant() {
            function.edit(|editor| settle(Builder { function, editor }, self.fork, !is_kept));
        }
    }

    fn canonicalise(&self) -> Option<()> {
        (self.function.loop_of(self.copy.header) == Some(self.copy)).then_some(())?;
        nest::levels(self.function, self.copy)
            .into_iter()
            .rev()
            .any(|each| each.canonicalise(self.function))
            .then_some(())?;
        // The copy's tests are made before the fork, so what LLVM has hoisted out of it must be there too.
        let hoisted = self.fork.successor(1).instructions().into_iter().filter(|each| !each.is_terminator());
        let hoisted: Vec<_> =
            hoisted.filter(|_| self.copy.preheader(self.function) == Some(self.fork.successor(1))).collect();
        hoisted.iter().all(|&each| each.opcode() != Opcode::PHI && self.function.is_speculatable(each)).then_some(())?;
        if !hoisted.is_empty() {
            self.function.edit(|editor| hoisted.into_iter().for_each(|each| editor.move_before(each, self.fork)));
        }
        Some(())
    }

    /// Runs the copy only if the condition holds too. The position is before the fork.
    fn require(&self, build: Builder, condition: Value) {
        let fails = build.binary(Opcode::Xor, condition, build.truth(true));
        build.set_operand(self.fork, 0, build.binary(Opcode::Or, self.fork.operand(0), build.freeze(fails)));
    }

    fn unroll_windows(&mut self) -> Option<()> {
        let function = self.function;
        let first_inside = |outer: &Loop| outer.children(function).first().copied();
        while let Some(window) = std::iter::successors(first_inside(&self.copy), first_inside).last() {
            window.unroll_fully(function).then_some(())?;
            self.canonicalise()?;
            self.unblocks_vectoriser = true;
        }
        if self.unblocks_vectoriser {
            self.steps.push("unrolled its window");
            self.fold()?;
        }
        Some(())
    }

    /// Folds constants and decided branches in the copy.
    fn fold(&self) -> Option<()> {
        for _ in 0..MAX_FOLDING_ROUNDS {
            let blocks = self.copy.blocks(self.function);
            let has_changed = self.function.edit(|editor| {
                let simplify = |has_changed, &block: &Block| {
                    let is_simpler = editor.simplify_block(block);
                    let is_decided = block.terminator().condition().is_some_and(|condition| condition.is_constant());
                    editor.fold_branch(block);
                    has_changed || is_simpler || is_decided
                };
                let has_changed = blocks.iter().fold(false, simplify);
                editor.remove_unreachable_blocks();
                has_changed
            });
            self.canonicalise()?;
            if !has_changed {
                break;
            }
        }
        Some(())
    }
}
