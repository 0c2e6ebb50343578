//! A copy of a loop on which its shape may be changed on trial.
//!
//! Whether a new shape pays shows only afterwards. The original stays behind a branch, for the cases that the copy's
//! run-time tests refuse, and is all that is left if the copy gains nothing.

use crate::analysis::loops::with_inner_loops;
use rustc_hash::FxHashSet;

use crate::analysis::loops::DONE;
use crate::llvm::{Block, Function, Loop, Opcode, Predicate, Remark, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::check;
use crate::passes::esr::emit::guard;
use crate::passes::esr::emit::surgery::{Builder, Outline, home};
use crate::passes::esr::read::nest;
use crate::passes::esr::settings::Settings;

/// How often folding goes over a loop.
const MAX_FOLDING_ROUNDS: usize = 4;
/// Shorter rows do not repay the copy's tests.
pub const MIN_TRIPS: i64 = 16;

pub struct Trial<'f> {
    pub function: &'f Function,
    pub settings: Settings,
    original: Loop,
    /// The loop that the remark names: the original, or the one inside it that gains.
    pub subject: Loop,
    pub copy: Loop,
    /// Goes to the original if its condition is true.
    pub fork: Value,
    /// The first branch to the original: the fork, or one whose tests had to pass before the later ones are made.
    first_fork: Value,
    /// The copy's last branch, if by its false side the original takes over for the remaining iterations.
    pub handover: Option<Value>,
    /// The loops around the original that hold no other, innermost first.
    pub around: Vec<Loop>,
    /// The iterations of a row, if too few of them would not repay the copy's tests.
    pub length: Option<Value>,
    pub min_length: i64,
    /// The loads that the copy makes only once.
    pub hoisted: Vec<Value>,
    /// Those of them that no test has yet shown to stay as they are, because the copy has no count.
    pub unverified: Vec<Value>,
    /// Helpers are inlined even if the loop can be read with them as they are.
    pub inlines: bool,
    /// What a step found in its way.
    pub obstacle: Option<Declined>,
    /// What has been done, in the words of the remark.
    pub steps: Vec<&'static str>,
    /// The copy may vectorise where the original could not, which is a gain even if nothing is reused.
    pub unblocks_vectoriser: bool,
}

/// Makes a branch go one way, and frees the blocks that only the other way reached.
fn settle(build: Builder, branch: Value, outcome: bool) {
    build.set_operand(branch, 0, build.truth(outcome));
    build.fold_branch(home(branch));
    build.remove_unreachable_blocks();
}

/// Keeps the pass away from a loop and those inside it.
pub fn mark_done(function: &Function, outer: Loop) {
    let latches: Vec<_> =
        with_inner_loops(function, outer).into_iter().filter_map(|each| each.latch(function)).collect();
    function.edit(|editor| latches.into_iter().for_each(|latch| editor.set_loop_hint(latch, DONE, 1)));
}

impl<'f> Trial<'f> {
    /// Requires the loop in canonical form.
    pub fn begin(function: &'f Function, original: Loop, settings: Settings) -> Option<Self> {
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
            settings,
            original,
            subject: original,
            copy,
            fork,
            first_fork: fork,
            handover: None,
            unverified: Vec::new(),
            inlines: false,
            obstacle: None,
            around,
            length: None,
            min_length: MIN_TRIPS,
            hoisted: Vec::new(),
            steps: Vec::new(),
            unblocks_vectoriser: false,
        })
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
            let message = format!("prepared the loop: {}", self.steps.join(", "));
            function.remark(|| Remark::passed("Prepared", self.subject.header.terminator(), message).about_loop());
            mark_done(function, self.original);
            self.length.inspect(|&length| self.bypass_short_rows(length));
        }
        if !is_kept {
            function.edit(|editor| settle(Builder { function, editor }, self.first_fork, true));
            self.close_handover();
        } else if !self.has_tests() {
            function.edit(|editor| settle(Builder { function, editor }, self.fork, false));
        }
    }

    fn has_tests(&self) -> bool {
        let condition = self.fork.operand(0);
        condition.opcode() != Opcode::Freeze || !condition.operand(0).is_constant()
    }

    /// Ends a step that cannot go on.
    pub fn decline(&mut self, obstacle: Declined) -> Option<()> {
        self.obstacle = Some(obstacle);
        None
    }

    /// Makes the tests so far a branch of their own, so that what is built before the fork from now on may rest on them.
    pub fn gate(&mut self) {
        if !self.has_tests() {
            return;
        }
        let (function, passed) = (self.function, self.fork);
        let (original, copy) = (passed.successor(0), passed.successor(1));
        self.fork = function.edit(|editor| {
            let (build, tests) = (Builder { function, editor }, editor.new_block("esr.tests", copy));
            build.redirect(home(passed), copy, tests);
            build.rename_predecessor(copy, home(passed), tests);
            build.insert_at_end(tests);
            build.locate_at(passed);
            build.branch(build.freeze(build.truth(false)), original, copy);
            tests.terminator()
        });
    }

    /// Gives the copy a last test, by which the original may take over with its variables. Requires the copy unchanged.
    pub fn open_handover(&mut self) -> Option<()> {
        let function = self.function;
        let (original, copy) = (Outline::of(function, self.original)?, Outline::of(function, self.copy)?);
        let (phis, twins, latch) = (original.header.phis(), copy.header.phis(), home(copy.back));
        (phis.len() == twins.len()).then_some(())?;
        self.handover = Some(function.edit(|editor| {
            let (build, entered) = (Builder { function, editor }, home(original.entry));
            let resume = build.split_before(original.entry, "esr.resume");
            let last = build.new_block("esr.handover", resume);
            // Outside the copy, where no folding reaches it.
            build.insert_before(self.fork);
            let stays = build.freeze(build.truth(true));
            build.insert_at_end(last);
            build.locate_at(copy.back);
            build.branch(stays, copy.header, resume);
            build.set_metadata(last.terminator(), "llvm.loop", copy.back.metadata("llvm.loop"));
            build.set_metadata(copy.back, "llvm.loop", None);
            build.redirect(latch, copy.header, last);
            build.rename_predecessor(copy.header, latch, last);
            for (phi, twin) in phis.into_iter().zip(twins) {
                let entry = phi.incoming_index(resume).expect("the preheader");
                let start = build.phi(resume, phi.ty());
                build.add_incoming(start, phi.operand(entry), entered);
                build.add_incoming(start, twin.incoming_from(last).expect("the latch"), last);
                build.set_operand(phi, entry, start);
            }
            last.terminator()
        }));
        Some(())
    }

    /// Gives the original its own first values again, once the copy is gone.
    fn close_handover(&self) {
        let Some(resume) = self.handover.and_then(|_| self.original.preheader(self.function)) else { return };
        self.function.edit(|editor| {
            for phi in resume.phis().into_iter().filter(|phi| phi.operand_count() == 1) {
                editor.replace_uses(phi, phi.operand(0));
                editor.erase(phi);
            }
        });
    }

    /// Erases what nothing needs in the copy, cycles of phis included.
    pub fn sweep(&self) {
        let (function, body) = (self.function, self.copy.instructions(self.function));
        let is_outside = |user: &Value| !self.copy.defines(function, *user);
        let is_root =
            |each: &Value| each.is_terminator() || each.has_side_effects() || each.users().iter().any(is_outside);
        let mut waiting: Vec<_> = body.iter().copied().filter(is_root).collect();
        let mut needed: FxHashSet<_> = waiting.iter().copied().collect();
        while let Some(each) = waiting.pop() {
            waiting.extend(each.operands().filter(|operand| !is_outside(operand) && needed.insert(*operand)));
        }
        function.edit(|editor| body.iter().filter(|each| !needed.contains(each)).for_each(|&each| editor.erase(each)));
    }

    /// Simplification frees what it leaves unused, even before the loop.
    fn forget_freed_loads(&mut self) {
        let forks = std::iter::successors(Some(self.first_fork), |&fork| {
            (fork != self.fork).then(|| fork.successor(1).terminator())
        });
        let standing: FxHashSet<_> = forks.flat_map(|fork| home(fork).instructions()).collect();
        self.hoisted.retain(|load| standing.contains(load));
        self.unverified.retain(|load| standing.contains(load));
    }

    /// Tests the length before the outermost loop in which it stays the same. The fork remains.
    fn bypass_short_rows(&self, length: Value) {
        let function = self.function;
        let is_fit = |&&outer: &&Loop| {
            function.loop_of(outer.header) == Some(outer)
                && !outer.defines(function, length)
                && outer.canonicalise(function)
                && guard::is_copyable(function, outer)
        };
        let outline = self.around.iter().take_while(is_fit).last().and_then(|&outer| Outline::of(function, outer));
        function.edit(|editor| {
            let build = Builder { function, editor };
            build.insert_before(outline.as_ref().map_or(self.fork, |outline| outline.entry));
            let is_long = build.freeze(build.compare(Predicate::UGE, length, build.index(self.min_length)));
            if let Some(outline) = outline {
                settle(build, build.version(&outline, is_long).0.of(self.fork), true);
            } else {
                build.bypass(self.fork, is_long, self.fork.successor(0));
            }
        });
    }

    pub fn canonicalise(&self) -> Option<()> {
        if self.function.loop_of(self.copy.header) != Some(self.copy) || !nest::canonicalise(self.function, self.copy) {
            return None;
        }
        // The copy's tests are made before the fork, so what LLVM has hoisted out of it must be there too.
        let hoisted = self.fork.successor(1).instructions().into_iter().filter(|each| !each.is_terminator());
        let hoisted: Vec<_> =
            hoisted.filter(|_| self.copy.preheader(self.function) == Some(self.fork.successor(1))).collect();
        if hoisted.iter().any(|&each| each.opcode() == Opcode::PHI || !self.function.is_speculatable(each)) {
            return None;
        }
        if !hoisted.is_empty() {
            self.function.edit(|editor| hoisted.into_iter().for_each(|each| editor.move_before(each, self.fork)));
        }
        Some(())
    }

    /// Runs the copy only if the condition holds too. The position is before the fork.
    pub fn require(&self, build: Builder, condition: Value) {
        let fails = build.binary(Opcode::Xor, condition, build.truth(true));
        build.set_operand(self.fork, 0, build.binary(Opcode::Or, self.fork.operand(0), build.freeze(fails)));
    }

    /// Folds constants and decided branches in the copy.
    pub fn fold(&mut self) -> Option<()> {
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
            self.forget_freed_loads();
            self.canonicalise()?;
            if !has_changed {
                break;
            }
        }
        Some(())
    }
}
