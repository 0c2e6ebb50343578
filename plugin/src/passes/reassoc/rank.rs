//! Drafts that bring a loop's invariant operands together, after Briggs and Cooper.
//!
//!     (x + a) + b                 =>  x + (a + b)            sorting
//!     t = x + a;  t + b,  t + c   =>  x + (a + b), ...       forward propagation
//!     a + b * (c + x)             =>  (a + b * c) + b * x    distribution

use super::draft::{Draft, Drafter, Operand, Purpose};
use super::forest::{Forest, Tree, TreeId};
use super::operation::{Atom, Operation, Term};
use crate::llvm::Flags;

pub fn drafts(forest: &Forest) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for (id, tree) in forest.trees.iter().enumerate() {
        if tree.site.within.is_none() || !varies(forest, tree, Atom::Value(tree.root)) {
            continue;
        }
        let invariants = tree.own.terms.iter().filter(|term| !varies(forest, tree, term.0)).count();
        if invariants > 1 {
            drafts.push(Draft::recombine(forest, Purpose::Sort, &[id], |tree| &tree.own));
        }
        if invariants > 0 && tree.dissolves() {
            let mut users = tree.propagated_into.clone();
            users.dedup();
            drafts.push(Draft::recombine(forest, Purpose::Sort, &users, Tree::widest));
        }
        if tree.operation == Operation::Add {
            drafts.extend(distributed(forest, id));
        }
    }
    drafts
}

fn varies(forest: &Forest, user: &Tree, atom: Atom) -> bool {
    let varies = |value| forest.survey.seen_from(forest.function, value, user.site).varies;
    match atom {
        Atom::Value(value) => varies(value),
        Atom::Product(a, b) => varies(a) || varies(b),
    }
}

/// `multiplier * (low + high)`, where only `high` varies.
struct Product {
    multiplier: Vec<Term>,
    low: Vec<Term>,
    high: Vec<Term>,
    flags: Flags,
}

impl Product {
    fn of(forest: &Forest, user: &Tree, atom: Atom) -> Option<Self> {
        let split = |terms: &[Term]| terms.iter().partition::<Vec<Term>, _>(|term| varies(forest, user, term.0));
        let factors = forest.factors(user, atom, |tree| Some(&tree.own))?;
        let (varying, multiplier) = split(&factors.terms);
        let [(sum, 1.0)] = varying[..] else { return None };
        let sum = &forest.operand_tree(user, sum, Operation::Add)?.own;
        let (high, low) = split(&sum.terms);
        (!multiplier.is_empty() && !low.is_empty()).then(|| Self {
            multiplier,
            low,
            high,
            flags: factors.flags & sum.flags,
        })
    }
}

fn distributed(forest: &Forest, id: TreeId) -> Option<Draft> {
    let tree = &forest.trees[id];
    let products: Vec<_> = tree.own.terms.iter().map(|term| Product::of(forest, tree, term.0)).collect();
    if products.iter().all(Option::is_none) {
        return None;
    }
    let mut drafter = Drafter::new(forest, Purpose::Distribute, id);
    drafter.restrict(tree.own.flags);
    let mut terms: Vec<(Operand, f64)> = Vec::new();
    for (&(atom, weight), product) in tree.own.terms.iter().zip(products) {
        let Some(Product { multiplier, low, high, flags }) = product else {
            terms.push((drafter.atom(atom), weight));
            continue;
        };
        drafter.restrict(flags);
        let mut factor = drafter.combine_terms(Operation::Mul, &multiplier);
        // Two uses of `undef` may differ where one could not.
        if !multiplier.iter().all(|term| matches!(term.0, Atom::Value(v) if !v.may_be_undef())) {
            factor = drafter.freeze(factor);
        }
        for half in [low, high] {
            let sum = drafter.combine_terms(Operation::Add, &half);
            terms.push((drafter.apply(Operation::Mul, factor, sum), weight));
        }
    }
    let result = drafter.combine(Operation::Add, terms);
    drafter.conclude(result);
    Some(drafter.finish())
}
