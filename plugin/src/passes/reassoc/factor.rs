//! Drafts that take a common factor out of a sum of products: `k * x * z + k * y` becomes `k * (x * z + y)`.
//! The factor may also be an equal weight, or the count of repeated operands.

use std::cmp::Reverse;

use super::draft::{Draft, Drafter, Operand, Purpose};
use super::forest::{Forest, Form, Tree, TreeId};
use super::operation::{Atom, Operation, Term};
use crate::OrderedMap;

/// The most factors that are taken out of one another's sums.
const MAX_NESTING: u32 = 8;

/// A term of a sum, as a product.
struct Monomial {
    weight: f64,
    factors: Vec<Term>,
    /// The term as it stands, for as long as no factor has been taken from it.
    whole: Option<Atom>,
}

pub fn drafts(forest: &Forest) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for (id, sum) in forest.trees.iter().enumerate().filter(|(_, tree)| tree.operation == Operation::Add) {
        drafts.extend(draft(forest, id, |product| (product.uses == 1).then_some(&product.own)));
        // A shared product is worth opening where this sum, directly or not, is all that needs it.
        let mut products = sum.own.terms.iter().filter_map(|term| forest.operand_tree(sum, term.0, Operation::Mul));
        if products.any(|product| product.uses > 1 || product.propagated.is_some()) {
            drafts.extend(draft(forest, id, |product| Some(product.widest())));
        }
    }
    let is_untidy = |tree: &Tree| {
        let terms = &tree.own.terms;
        tree.nodes.len() > 1 && (terms.len() <= tree.nodes.len() || terms.iter().any(|term| term.1.abs() != 1.0))
    };
    for (id, _) in forest.trees.iter().enumerate().filter(|(_, tree)| is_untidy(tree)) {
        drafts.push(Draft::recombine(forest, Purpose::Collect, &[id], |tree| &tree.own));
    }
    drafts
}

fn draft(forest: &Forest, id: TreeId, open: impl Fn(&Tree) -> Option<&Form> + Copy) -> Option<Draft> {
    let sum = &forest.trees[id];
    let mut flags = sum.own.flags;
    let monomial = |&(atom, weight): &Term| {
        let form = forest.factors(sum, atom, open).unwrap_or(Form { terms: vec![(atom, 1.0)], flags });
        flags = flags & form.flags;
        Monomial { weight, factors: form.terms, whole: Some(atom) }
    };
    let monomials: Vec<_> = sum.own.terms.iter().map(monomial).collect();
    commonest(&monomials)?;
    let mut drafter = Drafter::new(forest, Purpose::Factor, id);
    drafter.restrict(flags);
    let result = factored(&mut drafter, monomials, MAX_NESTING);
    drafter.conclude(result);
    Some(drafter.finish())
}

/// The factor that saves most multiplications, if any saves one.
fn commonest(monomials: &[Monomial]) -> Option<Atom> {
    let mut counts = OrderedMap::<Atom, usize>::default();
    for monomial in monomials.iter().filter(|monomial| !matches!(monomial.factors[..], [(_, 1.0)])) {
        monomial.factors.iter().for_each(|factor| *counts.entry(factor.0).or_default() += 1);
    }
    counts.into_iter().filter(|&(_, count)| count > 1).min_by_key(|&(_, count)| Reverse(count)).map(|(atom, _)| atom)
}

fn factored(drafter: &mut Drafter, mut monomials: Vec<Monomial>, nesting: u32) -> Operand {
    let mut terms = Vec::new();
    while let Some(common) = commonest(&monomials).filter(|_| nesting > 0) {
        let has_it = |monomial: &Monomial| monomial.factors.iter().any(|factor| factor.0 == common);
        let mut multiples: Vec<_>;
        (multiples, monomials) = monomials.into_iter().partition(has_it);
        for monomial in &mut multiples {
            monomial.whole = None;
            monomial.factors.iter_mut().filter(|factor| factor.0 == common).for_each(|factor| factor.1 -= 1.0);
            monomial.factors.retain(|factor| factor.1 > 0.0);
        }
        let (rest, common) = (factored(drafter, multiples, nesting - 1), drafter.atom(common));
        terms.push((drafter.apply(Operation::Mul, rest, common), 1.0));
    }
    for Monomial { weight, factors, whole } in monomials {
        let product = match whole {
            Some(atom) => drafter.atom(atom),
            None => drafter.combine_terms(Operation::Mul, &factors),
        };
        terms.push((product, weight));
    }
    drafter.combine(Operation::Add, terms)
}
