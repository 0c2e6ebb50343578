//! A proposal to compute some trees in another way, as plain data; and the order in which terms are best combined.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::forest::{Forest, Form, Tree, TreeId};
use super::operation::{Atom, Operation, Term, is_float};
use super::survey::{Site, Timing, latency};
use crate::OrderedMap;
use crate::llvm::{Flags, Type, Value};

/// The most loops out of which one round lifts an operation.
const MAX_LIFT: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(Value),
    /// An index into [`Draft::steps`].
    Step(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Apply(Operation),
    Subtract,
    /// Of the first operand, as is `Freeze`; the second repeats it.
    Negate,
    Freeze,
}

/// A new instruction.
pub struct Step {
    pub action: Action,
    pub operands: [Operand; 2],
    /// The instruction that it precedes.
    pub before: Value,
    /// The number of loops that it has left.
    pub lift: usize,
    /// Folds when it is built.
    pub is_constant: bool,
    pub timing: Timing,
    /// The root that first needed it.
    pub origin: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Share,
    Sort,
    Distribute,
    Factor,
    Collect,
}

/// Its trees have one type and one innermost loop.
pub struct Draft {
    pub purpose: Purpose,
    pub ty: Type,
    pub flags: Flags,
    /// Each after its operands.
    pub steps: Vec<Step>,
    /// In the order of the trees.
    pub results: Vec<(TreeId, Operand)>,
}

impl Draft {
    /// Builds each tree anew from the terms of one of its forms.
    pub fn recombine(forest: &Forest, purpose: Purpose, trees: &[TreeId], form: impl Fn(&Tree) -> &Form) -> Self {
        let mut drafter = Drafter::new(forest, purpose, trees[0]);
        for &id in trees {
            let tree = &forest.trees[id];
            drafter.turn_to(id);
            drafter.restrict(form(tree).flags);
            let result = drafter.combine_terms(tree.operation, &form(tree).terms);
            drafter.conclude(result);
        }
        drafter.finish()
    }
}

/// An operand that stands for its own negation if the flag is set.
type Signed = (Operand, bool);

pub struct Drafter<'a> {
    forest: &'a Forest<'a>,
    draft: Draft,
    /// The tree in hand, and the rank of its first instruction in the block of its root.
    tree: TreeId,
    start: usize,
    /// The last instruction that dominates each loop around the trees, from the inside out, with its rank.
    entries: Vec<(Value, usize)>,
    known: FxHashMap<(Action, [Operand; 2]), usize>,
}

impl<'a> Drafter<'a> {
    pub fn new(forest: &'a Forest<'a>, purpose: Purpose, first: TreeId) -> Self {
        let (function, tree) = (forest.function, &forest.trees[first]);
        let entries = (tree.site.within.iter().flat_map(|within| within.ancestry(function)).take(MAX_LIFT))
            .map_while(|around| function.immediate_dominator(around.header).filter(|b| b.insertion_point().is_some()))
            .map(|block| (block.terminator(), forest.survey.seen_from(function, block.terminator(), tree.site).rank))
            .collect();
        let draft = Draft { purpose, ty: tree.root.ty(), flags: Flags::FAST_MATH, steps: vec![], results: vec![] };
        let mut drafter = Self { forest, draft, tree: first, start: 0, entries, known: FxHashMap::default() };
        drafter.turn_to(first);
        drafter
    }

    /// The trees must come in their order.
    pub fn turn_to(&mut self, id: TreeId) {
        self.tree = id;
        let tree = &self.forest.trees[id];
        let here = tree.nodes.iter().filter(|node| node.block() == Some(tree.site.block));
        self.start = here.map(|&node| self.timing(Operand::Value(node)).rank).min().expect("the root is there");
    }

    /// Keeps only those flags, because instructions with them went into the draft.
    pub fn restrict(&mut self, flags: Flags) {
        self.draft.flags = self.draft.flags & flags;
    }

    /// Gives the tree in hand its value.
    pub fn conclude(&mut self, result: Operand) {
        self.draft.results.push((self.tree, result));
    }

    pub fn finish(self) -> Draft {
        self.draft
    }

    fn site(&self) -> Site {
        self.forest.trees[self.tree].site
    }

    fn timing(&self, operand: Operand) -> Timing {
        match operand {
            Operand::Value(value) => self.forest.survey.seen_from(self.forest.function, value, self.site()),
            Operand::Step(index) => self.draft.steps[index].timing,
        }
    }

    fn is_constant(&self, operand: Operand) -> bool {
        match operand {
            Operand::Value(value) => value.is_constant(),
            Operand::Step(index) => self.draft.steps[index].is_constant,
        }
    }

    /// The number of loops before which the operand is available.
    fn lift(&self, operand: Operand) -> usize {
        let rank = self.timing(operand).rank;
        self.entries.iter().take_while(|&&(_, entry)| rank < entry).count()
    }

    pub fn number(&self, number: f64) -> Operand {
        let (function, ty) = (self.forest.function, self.draft.ty);
        Operand::Value(if is_float(ty) { function.real(ty, number) } else { function.integer(ty, number as i64) })
    }

    pub fn atom(&mut self, atom: Atom) -> Operand {
        match atom {
            Atom::Value(value) => Operand::Value(value),
            Atom::Product(a, b) => self.apply(Operation::Mul, Operand::Value(a), Operand::Value(b)),
        }
    }

    pub fn apply(&mut self, operation: Operation, a: Operand, b: Operand) -> Operand {
        self.step(Action::Apply(operation), if self.is_constant(a) { [b, a] } else { [a, b] })
    }

    pub fn freeze(&mut self, operand: Operand) -> Operand {
        self.step(Action::Freeze, [operand; 2])
    }

    /// Places the step before as many loops as its operands allow, or else as soon in the tree as they are ready.
    fn step(&mut self, action: Action, operands: [Operand; 2]) -> Operand {
        let (forest, block) = (self.forest, self.site().block);
        let dominates =
            |step: &Step| step.before.block().is_some_and(|home| forest.function.block_dominates(home, block));
        if let Some(&index) = self.known.get(&(action, operands)).filter(|&&index| dominates(&self.draft.steps[index]))
        {
            return Operand::Step(index);
        }
        let is_slow = is_float(self.draft.ty) || action == Action::Apply(Operation::Mul);
        let mut timing = Timing::after(operands.map(|operand| self.timing(operand)), latency(is_slow));
        let is_constant = operands.iter().all(|&operand| self.is_constant(operand));
        let lift = self.lift(operands[0]).min(self.lift(operands[1]));
        // A step has the rank of the instruction that it follows.
        let (before, next_rank) = if lift > 0 {
            self.entries[lift - 1]
        } else {
            let next_rank = self.start.max(timing.rank + 1);
            (forest.survey.instructions[next_rank - 1].0, next_rank)
        };
        timing.rank = next_rank - 1;
        if lift > 0 || is_constant {
            timing.depth = 0;
        }
        let origin = forest.trees[self.tree].root;
        self.known.insert((action, operands), self.draft.steps.len());
        self.draft.steps.push(Step { action, operands, before, lift, is_constant, timing, origin });
        Operand::Step(self.draft.steps.len() - 1)
    }

    /// [`Self::combine`] for terms of the forest.
    pub fn combine_terms(&mut self, operation: Operation, terms: &[Term]) -> Operand {
        let operands = terms.iter().map(|&(atom, weight)| (self.atom(atom), weight)).collect();
        self.combine(operation, operands)
    }

    /// Combines weighted operands from the lowest rank to the highest, so that as much as possible leaves the loops.
    /// What the loop carries comes last, which keeps a recurrence short and a reduction recognisable.
    pub fn combine(&mut self, operation: Operation, mut terms: Vec<(Operand, f64)>) -> Operand {
        let class = |this: &Self, operand| {
            let timing = this.timing(operand);
            (!this.is_constant(operand), Reverse(this.lift(operand)), timing.varies, timing.lag)
        };
        terms.sort_by_cached_key(|&(operand, _)| (class(self, operand), self.timing(operand).rank));
        let mut classes: Vec<_> = terms.chunk_by(|a, b| class(self, a.0) == class(self, b.0)).collect();
        // LLVM and the machine want a constant on the outside of what it joins.
        if let [first, second, ..] = classes[..]
            && self.is_constant(first[0].0)
            && self.timing(second[0].0).lag.is_none()
        {
            classes.swap(0, 1);
        }
        let mut total: Option<Signed> = None;
        for (index, class) in classes.iter().enumerate() {
            if let Some((operand, true)) = total
                && self.lift(operand) > self.lift(class[0].0)
                && classes[index..].iter().copied().flatten().all(|term| term.1 < 0.0)
            {
                total = Some((self.step(Action::Negate, [operand; 2]), false));
            }
            let mut pieces = self.pieces(operation, class);
            if self.is_constant(class[0].0) {
                pieces = self.join(operation, pieces).into_iter().collect();
            }
            total = self.join(operation, total.into_iter().chain(pieces).collect());
        }
        match total {
            Some((operand, true)) => self.step(Action::Negate, [operand; 2]),
            Some((operand, false)) => operand,
            None => self.number(if operation == Operation::Mul { 1.0 } else { 0.0 }),
        }
    }

    /// Applies the weights of some terms, once for all that have the same, and leaves what is still to be joined.
    fn pieces(&mut self, operation: Operation, terms: &[(Operand, f64)]) -> Vec<Signed> {
        if operation == Operation::Mul {
            return self.powers(terms);
        }
        let mut by_weight = OrderedMap::<u64, Vec<Signed>>::default();
        for &(operand, weight) in terms {
            by_weight.entry(weight.abs().to_bits()).or_default().push((operand, weight < 0.0));
        }
        let mut pieces = by_weight.shift_remove(&1f64.to_bits()).unwrap_or_default();
        for (weight, group) in by_weight {
            let (sum, is_negative) = self.join(operation, group).expect("no group is empty");
            let (weight, has_positive) = (f64::from_bits(weight), pieces.iter().any(|piece| !piece.1));
            let takes_sign = is_negative && !has_positive;
            let factor = self.number(if takes_sign { -weight } else { weight });
            pieces.push((self.apply(Operation::Mul, sum, factor), is_negative && !takes_sign));
        }
        pieces.sort_by_cached_key(|piece| self.timing(piece.0).rank);
        pieces
    }

    /// Raises all the operands at once, by squaring from the highest bit of their exponents down.
    fn powers(&mut self, terms: &[(Operand, f64)]) -> Vec<Signed> {
        let highest = terms.iter().map(|term| (term.1 as u64).ilog2()).max().unwrap_or(0);
        let mut pieces = Vec::new();
        for bit in (0..=highest).rev() {
            let square = self.join(Operation::Mul, pieces).map(|(root, _)| self.apply(Operation::Mul, root, root));
            let with_bit = terms.iter().filter(|term| term.1 as u64 >> bit & 1 == 1).map(|term| term.0);
            pieces = square.into_iter().chain(with_bit).map(|operand| (operand, false)).collect();
        }
        pieces
    }

    fn join(&mut self, operation: Operation, pieces: Vec<Signed>) -> Option<Signed> {
        pieces.into_iter().reduce(|(a, a_is_negative), (b, b_is_negative)| match (a_is_negative, b_is_negative) {
            (false, true) => (self.step(Action::Subtract, [a, b]), false),
            (true, false) => (self.step(Action::Subtract, [b, a]), false),
            _ => (self.apply(operation, a, b), a_is_negative),
        })
    }
}
