//! Drafts that compute once the operands that several trees have in common: the cliques of their affinity graph.

use rustc_hash::FxHashMap;

use super::draft::{Draft, Drafter, Operand, Purpose};
use super::forest::{Forest, Form, TreeId};
use super::operation::{Atom, Operation, Term, is_float};
use crate::algo::affinity::{self, Sums};
use crate::algo::offset::{Levels, Offset};
use crate::algo::weight::Numbers;
use crate::llvm::{Block, Function};
use crate::{OrderedMap, OrderedSet};

/// The most trees that are searched together.
const WINDOW: usize = 64;
/// Where a tree has more terms than this, the search sees only two of the atoms that stand in the same trees with the
/// same weights. The rest follow the first.
const WIDE: usize = 48;

type Member<'a> = (TreeId, &'a Form);

/// Each pair of terms examined takes one from `budget`, which is left at zero if it did not suffice.
pub fn drafts(forest: &Forest, budget: &mut usize) -> Vec<Draft> {
    let lines = straight_lines(forest.function);
    let mut groups = OrderedMap::<_, Vec<TreeId>>::default();
    for (id, tree) in forest.trees.iter().enumerate() {
        groups.entry((lines[&tree.site.block], tree.operation, tree.root.ty())).or_default().push(id);
    }
    let mut drafts = Vec::new();
    for group in groups.values().filter(|group| group.len() > 1) {
        let trees = group.iter().map(|&id| (id, &forest.trees[id]));
        let mut readings: Vec<Vec<Member>> = vec![trees.clone().map(|(id, tree)| (id, &tree.own)).collect()];
        if trees.clone().any(|(_, tree)| tree.propagated.is_some()) {
            readings.push(trees.filter(|(_, tree)| !tree.dissolves()).map(|(id, tree)| (id, tree.widest())).collect());
        }
        for mut members in readings {
            let counts = occurrences(&members);
            members.retain(|(_, form)| form.terms.iter().filter(|term| counts[&term.0] > 1).count() > 1);
            for window in members.chunks(WINDOW) {
                let Some(search) = Search::run(forest, window, budget) else {
                    *budget = 0;
                    return drafts;
                };
                drafts.extend(search.families().values().map(|family| search.draft(forest, family)));
            }
        }
    }
    drafts
}

/// Cuts the dominator tree into paths within one loop, and names each by its first block. A path goes on to the last
/// child in reverse postorder, which is where the branches of a conditional meet again.
fn straight_lines(function: &Function) -> FxHashMap<Block, Block> {
    let blocks = function.reverse_postorder();
    let parent =
        |block| function.immediate_dominator(block).filter(|&p| function.loop_of(p) == function.loop_of(block));
    let heirs: FxHashMap<_, _> = blocks.iter().filter_map(|&block| Some((parent(block)?, block))).collect();
    let mut lines = FxHashMap::default();
    for block in blocks {
        let line = parent(block).filter(|parent| heirs[parent] == block).map_or(block, |parent| lines[&parent]);
        lines.insert(block, line);
    }
    lines
}

fn occurrences(members: &[Member]) -> FxHashMap<Atom, usize> {
    let mut counts = FxHashMap::default();
    members.iter().flat_map(|(_, form)| &form.terms).for_each(|term| *counts.entry(term.0).or_default() += 1);
    counts
}

fn leaders(members: &[Member]) -> OrderedMap<Atom, Atom> {
    if members.iter().all(|(_, form)| form.terms.len() <= WIDE) {
        return OrderedMap::default();
    }
    let mut places = OrderedMap::<Atom, Vec<(usize, u64)>>::default();
    for (member, (_, form)) in members.iter().enumerate() {
        form.terms.iter().for_each(|&(atom, weight)| places.entry(atom).or_default().push((member, weight.to_bits())));
    }
    let mut alike = OrderedMap::<_, Vec<Atom>>::default();
    places.iter().filter(|(_, at)| at.len() > 1).for_each(|(&atom, at)| alike.entry(at).or_default().push(atom));
    alike.values().flat_map(|atoms| atoms.iter().skip(2).map(|&atom| (atom, atoms[0]))).collect()
}

/// The cliques of some trees, of which each dominates the next.
struct Search<'a> {
    members: &'a [Member<'a>],
    operation: Operation,
    /// The atoms that the search sees, each of which occurs in more than one member.
    atoms: OrderedSet<Atom>,
    /// The other such atoms, each with the one that it follows.
    leaders: OrderedMap<Atom, Atom>,
    sums: Sums,
}

impl<'a> Search<'a> {
    fn run(forest: &Forest, members: &'a [Member<'a>], budget: &mut usize) -> Option<Self> {
        let (counts, leaders) = (occurrences(members), leaders(members));
        let mut atoms = OrderedSet::default();
        let mut number = |&(atom, weight): &Term| {
            let operand = (counts[&atom] > 1 && !leaders.contains_key(&atom)).then(|| atoms.insert_full(atom).0)?;
            Some(affinity::Term { operand, at: Offset::ZERO, weight: weight.into() })
        };
        let given = members.iter().map(|(_, form)| form.terms.iter().filter_map(&mut number).collect()).collect();
        let first = &forest.trees[members[0].0];
        let is_real = first.operation == Operation::Add && is_float(first.root.ty());
        let numbers = if is_real { Numbers::Real { tolerance: 0.0 } } else { Numbers::Whole };
        let mut sums = Sums::new(numbers, vec![Levels::NONE; atoms.len()], given);
        sums.share_cliques(Levels::NONE, budget).then_some(Self {
            members,
            operation: first.operation,
            atoms,
            leaders,
            sums,
        })
    }

    /// The members that hold parts, grouped by the parts that link them. Each group stands or falls alone.
    fn families(&self) -> OrderedMap<usize, Vec<usize>> {
        let parts_of = |sum: usize| self.sums.sums[sum].iter().filter_map(|term| self.sums.part(term.operand));
        let mut family: Vec<_> = (0..self.sums.sums.len()).collect();
        for (sum, part) in (0..family.len()).flat_map(|sum| parts_of(sum).map(move |part| (sum, part))) {
            let (kept, merged) = (family[sum], family[part]);
            family.iter_mut().filter(|each| **each == merged).for_each(|each| *each = kept);
        }
        let mut families = OrderedMap::<_, Vec<_>>::default();
        for member in (0..self.members.len()).filter(|&member| parts_of(member).next().is_some()) {
            families.entry(family[member]).or_default().push(member);
        }
        families
    }

    fn draft(&self, forest: &Forest, family: &[usize]) -> Draft {
        let mut drafter = Drafter::new(forest, Purpose::Share, self.members[family[0]].0);
        let mut parts = FxHashMap::default();
        for &member in family {
            let (id, form) = self.members[member];
            drafter.turn_to(id);
            drafter.restrict(form.flags);
            let mut terms = self.terms(member, &mut drafter, &mut parts);
            let private =
                form.terms.iter().filter(|term| !self.atoms.contains(&term.0) && !self.leaders.contains_key(&term.0));
            terms.extend(private.map(|&(atom, weight)| (drafter.atom(atom), weight)));
            let result = drafter.combine(self.operation, terms);
            drafter.conclude(result);
        }
        drafter.finish()
    }

    /// A part has fewer atoms than the sum that holds it, so the size of a tree bounds this recursion.
    fn terms(&self, sum: usize, drafter: &mut Drafter, parts: &mut FxHashMap<usize, Operand>) -> Vec<(Operand, f64)> {
        let mut terms = Vec::new();
        for term in &self.sums.sums[sum] {
            let operand = match self.sums.part(term.operand) {
                None => {
                    let atom = self.atoms[term.operand];
                    let followers = self.leaders.iter().filter(|&(_, &leader)| leader == atom);
                    terms.extend(followers.map(|(&follower, _)| (drafter.atom(follower), term.weight.number)));
                    drafter.atom(atom)
                }
                Some(part) if parts.contains_key(&part) => parts[&part],
                Some(part) => {
                    let inner = self.terms(part, drafter, parts);
                    *parts.entry(part).or_insert(drafter.combine(self.operation, inner))
                }
            };
            terms.push((operand, term.weight.number));
        }
        terms
    }
}
