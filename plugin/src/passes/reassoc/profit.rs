//! Chooses among drafts. Every draft is correct; one is taken only if the code that it adds runs less than the code
//! that dies with it. A shared instruction that stays alive earns nothing, so no draft gains by hiding one.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Action, Draft, Operand, Purpose};
use super::forest::{Forest, TreeId};
use super::lanes;
use super::operation::Operation;
use crate::analysis::pressure::Pressure;
use crate::llvm::{Loop, Opcode, RegisterClass, Value};

/// What a multiplication costs beside another operation: enough to break a tie, too little to pay for one more.
const MULTIPLICATION: f64 = 1.125;
/// The same for an invariant operation that is stuck in its loop, where code motion may yet take it out.
const STUCK_INVARIANT: f64 = 0.99;
/// Gains below this fraction of the old cost are rounding errors.
const LEAST_GAIN: f64 = 1e-6;

/// Why a draft that would save operations is not taken.
#[derive(Clone, Copy)]
pub enum Declined {
    Recurrence,
    Depth,
    Induction,
    Registers,
    Size,
    Lanes,
}

impl fmt::Display for Declined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Recurrence => "not regrouped: it would lengthen the chain from one iteration to the next",
            Self::Depth => "not factored: the result would be ready later",
            Self::Induction => "not regrouped: arithmetic on counters is left to strength reduction",
            Self::Registers => "not regrouped: the loop has no register for another invariant",
            Self::Lanes => "not regrouped: the vectoriser can compute these side by side",
            Self::Size => "not regrouped: it would grow code that is cold or optimised for size",
        })
    }
}

/// A draft with what it changes.
pub struct Change {
    pub draft: Draft,
    /// Which steps some result needs.
    pub needed: Vec<bool>,
    /// The roots that are still used, and their new values.
    pub replacements: Vec<(Value, Operand)>,
    /// The last tree first.
    pub dying: Vec<TreeId>,
    pub removed: usize,
    pub added: usize,
    /// How many of the added operations are outside the loop.
    pub lifted: usize,
    gain: f64,
}

#[derive(Default)]
pub struct Plan {
    pub changes: Vec<Change>,
    pub declined: Vec<(Value, Declined)>,
}

/// Takes the best drafts that touch different trees. Measuring a loop's registers takes its blocks from `budget`.
pub fn choose(forest: &Forest, drafts: Vec<Draft>, budget: &mut usize) -> Plan {
    let mut changes: Vec<_> = drafts.into_iter().filter_map(|draft| Change::of(forest, draft)).collect();
    changes.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    let (mut plan, mut claimed) = (Plan::default(), FxHashSet::<TreeId>::default());
    let mut registers = Registers { free: FxHashMap::default(), budget };
    let lanes = LazyCell::new(|| lanes::trees(forest));
    for change in changes {
        if change.dying.iter().any(|tree| claimed.contains(tree)) {
            continue;
        }
        let is_lane = change.draft.purpose == Purpose::Share && change.dying.iter().any(|tree| lanes.contains(tree));
        let verdict = if is_lane { Err(Declined::Lanes) } else { change.check(forest) };
        match verdict.and_then(|()| registers.reserve(forest, &change)) {
            Ok(()) => {
                claimed.extend(&change.dying);
                plan.changes.push(change);
            }
            Err(reason) => plan.declined.push((forest.trees[change.dying[0]].root, reason)),
        }
    }
    plan.changes.sort_by_key(|change| change.dying[0]);
    plan
}

impl Change {
    /// None unless it gains.
    fn of(forest: &Forest, draft: Draft) -> Option<Self> {
        let needed = vec![false; draft.steps.len()];
        let mut change =
            Self { draft, needed, replacements: vec![], dying: vec![], removed: 0, added: 0, lifted: 0, gain: 0.0 };
        change.trace(forest);
        let weigh = |at: Value, is_product: bool, is_stuck: bool| {
            forest.function.frequency(at.block().expect("an instruction"))
                * if is_product { MULTIPLICATION } else { 1.0 }
                * if is_stuck { STUCK_INVARIANT } else { 1.0 }
        };
        let site = forest.trees[change.dying[0]].site;
        let in_loop = site.within.is_some();
        let (mut old, mut new) = (0.0, 0.0);
        for &node in change.dying.iter().flat_map(|&tree| &forest.trees[tree].nodes) {
            let is_stuck = in_loop && !forest.survey.seen_from(forest.function, node, site).varies;
            let is_product = matches!(node.opcode(), Opcode::Mul | Opcode::FMul);
            old += weigh(node, is_product, is_stuck);
            change.removed += 1;
            if node.intrinsic() == "llvm.fmuladd" {
                old += weigh(node, true, is_stuck);
                change.removed += 1;
            }
        }
        for (step, _) in change.draft.steps.iter().zip(&change.needed).filter(|&(_, &needed)| needed) {
            if !step.is_constant && step.action != Action::Freeze {
                let is_stuck = in_loop && step.lift == 0 && !step.timing.varies;
                new += weigh(step.before, step.action == Action::Apply(Operation::Mul), is_stuck);
                change.added += 1;
                change.lifted += usize::from(step.lift > 0);
            }
        }
        change.gain = old - new;
        let is_shorter = change.added - change.lifted < change.removed;
        let is_sorted =
            change.draft.purpose == Purpose::Sort && change.added <= change.removed && change.groups_stuck();
        (change.gain > LEAST_GAIN * old && (is_shorter || is_sorted)).then_some(change)
    }

    fn groups_stuck(&self) -> bool {
        self.draft.steps.iter().any(|step| step.lift == 0 && !step.timing.varies)
    }

    /// Follows the uses that come and go, from the last tree to the first.
    fn trace(&mut self, forest: &Forest) {
        let results: FxHashMap<_, _> = self.draft.results.iter().copied().collect();
        let mut pending: BTreeSet<_> = results.keys().copied().collect();
        let mut uses = FxHashMap::default();
        while let Some(id) = pending.pop_last() {
            let tree = &forest.trees[id];
            if uses.get(&id) != Some(&0) {
                let Some(&result) = results.get(&id) else { continue };
                self.replacements.push((tree.root, result));
                let mut work = vec![result];
                while let Some(operand) = work.pop() {
                    match operand {
                        Operand::Step(step) if self.needed[step] => {}
                        Operand::Step(step) => {
                            self.needed[step] = true;
                            work.extend(self.draft.steps[step].operands);
                        }
                        Operand::Value(value) => {
                            if let Some(source) = forest.rooted_at(value) {
                                *uses.entry(source).or_insert(forest.trees[source].uses) += 1;
                            }
                        }
                    }
                }
            }
            self.dying.push(id);
            for source in tree.reads.iter().filter_map(|&read| forest.rooted_at(read)) {
                *uses.entry(source).or_insert(forest.trees[source].uses) -= 1;
                pending.insert(source);
            }
        }
    }

    fn check(&self, forest: &Forest) -> Result<(), Declined> {
        let function = forest.function;
        for &(root, result) in &self.replacements {
            let site = forest.survey.site(root).expect("a reachable root");
            let old = forest.survey.seen_from(function, root, site);
            let new = match result {
                Operand::Step(step) => self.draft.steps[step].timing,
                Operand::Value(value) => forest.survey.seen_from(function, value, site),
            };
            // The vectoriser and strength reduction analyse such a value best in the shape that it has.
            if site.within.is_some() && forest.survey.steering.contains(&root) && forest.survey.counting.contains(&root)
            {
                return Err(Declined::Induction);
            } else if new.lag > old.lag {
                return Err(Declined::Recurrence);
            } else if self.draft.purpose == Purpose::Factor && new.depth > old.depth {
                return Err(Declined::Depth);
            } else if self.added > self.removed && function.is_cold(site.block) {
                return Err(Declined::Size);
            }
        }
        Ok(())
    }

    /// How many more invariants the loop must hold: those that it starts to read, less those that nothing else needs.
    fn new_invariants(&self, forest: &Forest, within: Loop) -> i32 {
        let steps = &self.draft.steps;
        let inside = steps.iter().zip(&self.needed).filter(|&(step, &needed)| needed && step.lift == 0);
        let read: FxHashSet<_> = inside.flat_map(|(step, _)| step.operands).collect();
        let is_new =
            |operand: &&Operand| matches!(**operand, Operand::Step(s) if steps[s].lift > 0 && !steps[s].is_constant);
        let is_freed = |&&value: &&Value| {
            value.has_one_use() && !within.defines(forest.function, value) && !read.contains(&Operand::Value(value))
        };
        let freed = self.dying.iter().flat_map(|&tree| &forest.trees[tree].reads).filter(is_freed).count();
        read.iter().filter(is_new).count() as i32 - freed as i32
    }
}

/// The registers that each loop has left.
struct Registers<'b> {
    free: FxHashMap<(Loop, RegisterClass), i32>,
    budget: &'b mut usize,
}

impl Registers<'_> {
    fn reserve(&mut self, forest: &Forest, change: &Change) -> Result<(), Declined> {
        let function = forest.function;
        let Some(within) = forest.trees[change.dying[0]].site.within else { return Ok(()) };
        let wanted = change.new_invariants(forest, within);
        if wanted <= 0 {
            return Ok(());
        }
        let class = function.target().register_class(change.draft.ty, 1);
        let free = self.free.entry((within, class)).or_insert_with(|| {
            if *self.budget == 0 {
                return 0;
            }
            *self.budget = self.budget.saturating_sub(within.blocks(function).len());
            Pressure::of_loop(function, within, None).map_or(0, |pressure| pressure.overall(class).free_across_calls())
        });
        if *free < wanted {
            return Err(Declined::Registers);
        }
        *free -= wanted;
        Ok(())
    }
}
