//! Finds the parts that n-ary operations have in common, and names them.
//!
//!     x = a + c + b        p = a + b
//!     y = b + d + a   =>   x = p + c,  y = p + d
//!
//! After Cooper, Eckhardt and Kennedy, "Redundancy Elimination Revisited". An edge of their affinity graph joins two
//! operands that occur together. Here an edge also fixes the operands' distance and the ratio of their weights, so
//! every clique is aligned by construction, and a part may recur shifted or scaled. Each round grows the heaviest
//! edges into maximal cliques and takes the one that saves most. A part is a sum like the others, so later rounds find
//! the cliques nested in it.
//!
//! "Sum" stands for any associative and commutative operation: in a product, a weight is an exponent.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::offset::{Levels, Offset};
use super::weight::{Numbers, Weight};
use crate::OrderedMap;

/// How many of the heaviest edges each round grows into cliques.
const SEEDS: usize = 48;

/// `weight * operand`, with the operand taken `at` some iterations away.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub operand: usize,
    pub at: Offset,
    pub weight: Weight,
}

/// Sums of one operation and type. No sum has two terms with the same operand, offset and symbols.
#[derive(Clone, Debug)]
pub struct Sums {
    pub numbers: Numbers,
    /// For each operand, the loops in which it varies; its offset is zero in the others.
    pub varies: Vec<Levels>,
    /// The given sums, then the parts.
    pub sums: Vec<Vec<Term>>,
    given_operands: usize,
    given_sums: usize,
}

/// One place where a pattern stands: these terms of that sum are the pattern, shifted and scaled.
#[derive(Clone)]
struct Occurrence {
    sum: usize,
    terms: SmallVec<[usize; 4]>,
    shift: Offset,
    scale: Weight,
}

struct Clique {
    pattern: Vec<Term>,
    occurrences: Vec<Occurrence>,
}

impl Clique {
    /// The operations saved; then, among equals, the fewest iterations spanned by the pattern and by its uses.
    fn merit(&self) -> (usize, Reverse<i32>, Reverse<i32>) {
        let span = |along: Vec<i32>| along.iter().max().unwrap_or(&0) - along.iter().min().unwrap_or(&0);
        (
            (self.pattern.len() - 1) * (self.occurrences.len() - 1),
            Reverse(span(self.pattern.iter().map(|term| term.at[0]).collect())),
            Reverse(span(self.occurrences.iter().map(|each| each.shift[0] + 4 * each.shift[1].abs()).collect())),
        )
    }
}

impl Sums {
    pub fn new(numbers: Numbers, varies: Vec<Levels>, sums: Vec<Vec<Term>>) -> Self {
        Self { numbers, given_operands: varies.len(), given_sums: sums.len(), varies, sums }
    }

    /// The index in `sums` of the part that an operand names, unless it is one of the given operands.
    pub fn part(&self, operand: usize) -> Option<usize> {
        Some(operand.checked_sub(self.given_operands)? + self.given_sums)
    }

    /// Extracts cliques whose occurrences differ by shifts in those loops only. Each pair of terms examined takes one
    /// from `budget`; returns false if that ran out, with the sums still right.
    pub fn share_cliques(&mut self, shifts: Levels, budget: &mut usize) -> bool {
        loop {
            let pairs = self.sums.iter().map(|sum| sum.len() * sum.len() / 2).sum();
            let Some(left) = budget.checked_sub(pairs) else { return false };
            *budget = left;
            for sum in &mut self.sums {
                sum.sort_by(|a, b| (a.operand, a.at, &a.weight.symbols).cmp(&(b.operand, b.at, &b.weight.symbols)));
            }
            let mut edges = self.edges(shifts);
            edges.sort_by_key(|edge| Reverse(edge.merit()));
            edges.iter_mut().take(SEEDS).for_each(|edge| self.grow(edge, shifts));
            edges.sort_by_key(|clique| Reverse(clique.merit()));
            if edges.is_empty() {
                return true;
            }
            self.extract(edges);
        }
    }

    /// Makes a part of each column: the terms of a sum at one offset of the innermost loop. Columns that are multiples
    /// of one another share a part, which turns a separable filter into its one-dimensional form.
    pub fn share_columns(&mut self) {
        let mut first_seen = FxHashMap::default();
        let mut slides = vec![false; self.varies.len()];
        for term in self.sums.iter().flatten() {
            slides[term.operand] |= *first_seen.entry(term.operand).or_insert(term.at[0]) != term.at[0];
        }
        let mut cliques: Vec<Clique> = Vec::new();
        for (sum, terms) in self.sums.iter().enumerate() {
            let mut columns = OrderedMap::<i32, SmallVec<[usize; 4]>>::default();
            for (index, term) in terms.iter().enumerate().filter(|(_, term)| slides[term.operand]) {
                columns.entry(term.at[0]).or_default().push(index);
            }
            for mut column in columns.into_values().filter(|column| column.len() > 1) {
                column.sort_by_key(|&index| (terms[index].operand, terms[index].at, &terms[index].weight.symbols));
                let Some((pattern, occurrence)) = self.normalise(sum, column, Levels::INNER) else { continue };
                match cliques.iter_mut().find(|clique| self.same_pattern(&clique.pattern, &pattern)) {
                    Some(clique) => clique.occurrences.push(occurrence),
                    None => cliques.push(Clique { pattern, occurrences: vec![occurrence] }),
                }
            }
        }
        self.replace(cliques);
    }

    fn same_pattern(&self, a: &[Term], b: &[Term]) -> bool {
        let same =
            |(a, b): (&Term, &Term)| a.operand == b.operand && a.at == b.at && self.numbers.equal(&a.weight, &b.weight);
        a.len() == b.len() && a.iter().zip(b).all(same)
    }

    /// Splits some terms of a sum into a pattern, which is the same wherever it recurs, and a shift and a scale.
    fn normalise(&self, sum: usize, terms: SmallVec<[usize; 4]>, shifts: Levels) -> Option<(Vec<Term>, Occurrence)> {
        let members = terms.iter().map(|&index| &self.sums[sum][index]);
        let shift = Offset::origin(members.clone().map(|term| (term.at, self.varies[term.operand]))).within(shifts);
        let scale = self.numbers.common_factor(members.clone().map(|term| &term.weight));
        let pattern = members.map(|term| self.relative(term, shift, &scale)).collect::<Option<_>>()?;
        Some((pattern, Occurrence { sum, terms, shift, scale }))
    }

    fn relative(&self, term: &Term, shift: Offset, scale: &Weight) -> Option<Term> {
        let at = (term.at - shift).within(self.varies[term.operand]);
        Some(Term { operand: term.operand, at, weight: self.numbers.divide(&term.weight, scale)? })
    }

    /// The pairs that occur at least twice without overlap.
    fn edges(&self, shifts: Levels) -> Vec<Clique> {
        let mut by_place = OrderedMap::<_, SmallVec<[Clique; 1]>>::default();
        for (sum, terms) in self.sums.iter().enumerate() {
            for (a, b) in (0..terms.len()).flat_map(|a| (a + 1..terms.len()).map(move |b| (a, b))) {
                let Some((pattern, new)) = self.normalise(sum, [a, b][..].into(), shifts) else { continue };
                let alike = by_place.entry([0, 1].map(|end| (pattern[end].operand, pattern[end].at))).or_default();
                let Some(edge) = alike.iter_mut().find(|edge| self.same_pattern(&edge.pattern, &pattern)) else {
                    alike.push(Clique { pattern, occurrences: vec![new] });
                    continue;
                };
                let mut here = edge.occurrences.iter().rev().take_while(|old| old.sum == sum);
                if !here.any(|old| old.terms.contains(&a) || old.terms.contains(&b)) {
                    edge.occurrences.push(new);
                }
            }
        }
        by_place.into_values().flatten().filter(|edge| edge.occurrences.len() > 1).collect()
    }

    /// Adds every term that stands beside all the occurrences.
    fn grow(&self, clique: &mut Clique, shifts: Levels) {
        let varies = self.varies_in(&clique.pattern);
        let first = clique.occurrences[0].clone();
        let mut taken: rustc_hash::FxHashSet<_> =
            clique.occurrences.iter().flat_map(|each| each.terms.iter().map(|&term| (each.sum, term))).collect();
        for term in &self.sums[first.sum] {
            // The shift says nothing about a loop in which the pattern does not vary.
            let anchored = shifts == Levels::NONE || varies.contains(self.varies[term.operand]);
            let Some(wanted) = self.relative(term, first.shift, &first.scale).filter(|_| anchored) else { continue };
            let beside = |each: &Occurrence| {
                let at = (wanted.at + each.shift).within(self.varies[term.operand]);
                let weight = wanted.weight.times(&each.scale);
                let key = (term.operand, at, &weight.symbols);
                let terms = &self.sums[each.sum];
                let index = terms.binary_search_by(|t| (t.operand, t.at, &t.weight.symbols).cmp(&key)).ok()?;
                let free = !taken.contains(&(each.sum, index));
                (free && self.numbers.equal(&terms[index].weight, &weight)).then_some((each.sum, index))
            };
            let Some(found) = clique.occurrences.iter().map(beside).collect::<Option<Vec<_>>>() else { continue };
            if found.iter().collect::<rustc_hash::FxHashSet<_>>().len() == found.len() {
                clique.occurrences.iter_mut().zip(&found).for_each(|(each, &(_, index))| each.terms.push(index));
                clique.pattern.push(wanted);
                taken.extend(found);
            }
        }
    }

    fn varies_in(&self, terms: &[Term]) -> Levels {
        terms.iter().fold(Levels::NONE, |all, term| all | self.varies[term.operand])
    }

    /// Takes the best clique, and with it the next best that are in other sums, to save rounds.
    fn extract(&mut self, best_first: Vec<Clique>) {
        let mut touched = vec![false; self.sums.len()];
        let mut chosen = Vec::new();
        for clique in best_first.into_iter().take(SEEDS) {
            let is_free = clique.occurrences.iter().all(|each| !touched[each.sum]);
            clique.occurrences.iter().for_each(|each| touched[each.sum] = true);
            chosen.extend(is_free.then_some(clique));
        }
        self.replace(chosen);
    }

    /// The cliques share no term.
    fn replace(&mut self, cliques: Vec<Clique>) {
        for Clique { pattern, occurrences } in cliques {
            let operand = self.varies.len();
            self.varies.push(self.varies_in(&pattern));
            self.sums.push(pattern);
            for Occurrence { sum, terms, shift, scale } in occurrences {
                terms.iter().for_each(|&index| self.sums[sum][index].weight.number = 0.0);
                self.sums[sum].push(Term { operand, at: shift, weight: scale });
            }
        }
        self.sums.iter_mut().for_each(|sum| sum.retain(|term| term.weight.number != 0.0));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rstest::rstest;

    use super::*;

    fn term(operand: usize, i: i32, j: i32, weight: i32) -> Term {
        Term { operand, at: Offset([i, j, 0]), weight: f64::from(weight).into() }
    }

    fn operations(sums: &Sums) -> usize {
        sums.sums.iter().map(|sum| sum.len().saturating_sub(1)).sum()
    }

    /// The sum in terms of the given operands.
    fn expanded(sums: &Sums, sum: usize, shift: Offset, scale: f64, into: &mut BTreeMap<(usize, Offset), i64>) {
        for term in &sums.sums[sum] {
            let (at, weight) = ((term.at + shift).within(sums.varies[term.operand]), scale * term.weight.number);
            match sums.part(term.operand) {
                Some(part) => expanded(sums, part, at, weight, into),
                None => *into.entry((term.operand, at)).or_default() += weight as i64,
            }
        }
    }

    fn window(weights: &[&[i32]]) -> Sums {
        let row = |(j, row): (i32, &&[i32])| (0..).zip(row.to_vec()).map(move |(i, weight)| term(0, i, j, weight));
        let terms = (0..).zip(weights).flat_map(row).filter(|term| term.weight.number != 0.0).collect();
        Sums::new(Numbers::Whole, vec![Levels::ALL], vec![terms])
    }

    #[test]
    fn diabolic_example_has_two_parts() {
        let letters = |text: &str, weight| text.bytes().map(|name| term((name - b'A').into(), 0, 0, weight)).collect();
        let given: [[Vec<Term>; 2]; 3] = [
            [letters("ACIB", 1), letters("H", 2)],
            [letters("ABIC", 2), letters("DEFG", 1)],
            [letters("FDEG", 2), vec![]],
        ];
        let mut sums = Sums::new(Numbers::Whole, vec![Levels::NONE; 9], given.map(|halves| halves.concat()).into());
        assert!(sums.share_cliques(Levels::NONE, &mut 1000));
        assert_eq!(sums.sums.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2, 1, 4, 4]);
    }

    #[rstest]
    #[case::box_filter(&[&[1, 1, 1][..], &[1, 1, 1], &[1, 1, 1]], 4)]
    #[case::ring(&[&[1, 1, 1][..], &[1, 0, 1], &[1, 1, 1]], 4)]
    #[case::binomial(&[&[1, 2, 1][..], &[2, 4, 2], &[1, 2, 1]], 4)]
    #[case::running_sum(&[&[1; 9][..]], 4)]
    #[case::nothing_recurs(&[&[1, 2, 5][..]], 2)]
    fn shifted_cliques(#[case] weights: &[&[i32]], #[case] expected: usize) {
        let mut sums = window(weights);
        sums.share_cliques(Levels::INNER, &mut 10_000);
        assert!(operations(&sums) <= expected, "{sums:?}");
    }

    #[test]
    fn proportional_columns_share_one_part() {
        let mut sums = window(&[&[1, 4, 1], &[3, 12, 3], &[2, 8, 2]]);
        sums.share_columns();
        assert_eq!(sums.sums[1..], [vec![term(0, 0, 0, 1), term(0, 0, 1, 3), term(0, 0, 2, 2)]]);
    }

    #[test]
    fn stops_at_the_budget() {
        let mut sums = window(&[&[1; 9]]);
        assert!(!sums.share_cliques(Levels::INNER, &mut 10));
        assert_eq!(operations(&sums), 8);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn sums_keep_their_value_and_never_grow(
            given in prop::collection::vec(prop::collection::btree_map((0..3usize, 0..4, 0..3), -2..5, 1..24), 1..4),
            reach in 0..3usize,
            columns: bool,
        ) {
            let varies = vec![Levels::ALL, Levels::ALL, Levels::INNER];
            let terms = |sum: &BTreeMap<(usize, i32, i32), i32>| {
                let valid = sum.iter().filter(|&(&(operand, _, j), &weight)| weight != 0 && (operand < 2 || j == 0));
                valid.map(|(&(operand, i, j), &weight)| term(operand, i, j, weight)).collect()
            };
            let before = Sums::new(Numbers::Whole, varies, given.iter().map(terms).collect());
            let mut after = before.clone();
            if columns {
                after.share_columns();
            }
            prop_assert!(after.share_cliques([Levels::NONE, Levels::INNER, Levels::ALL][reach], &mut 1_000_000));
            prop_assert!(operations(&after) <= operations(&before));
            for sum in 0..given.len() {
                let [mut old, mut new] = [BTreeMap::new(), BTreeMap::new()];
                expanded(&before, sum, Offset::ZERO, 1.0, &mut old);
                expanded(&after, sum, Offset::ZERO, 1.0, &mut new);
                prop_assert_eq!(old, new);
            }
        }
    }
}
