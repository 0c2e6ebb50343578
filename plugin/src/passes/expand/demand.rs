//! Searches backwards from a computation for the facts that would make it redundant.
//!
//! The paper splits nodes on all that is known along a path. Asking first which facts matter keeps the states small,
//! and most searches end here, with nothing found.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::survey::Survey;
use super::terms::{TermId, Terms, Way};
use crate::OrderedSet;
use crate::analysis::cfg::BlockId;
use crate::analysis::numbering::NodeId;

/// Equalities are followed for so many iterations more than values: one to reach a back edge, one to close the cycle.
const EQUALITY_SLACK: u32 = 2;

index_vec::define_index_type! {
    /// A fact at the start of one block.
    pub struct FactId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The path has computed the term, which this computation is going to ask for.
    Held(TermId, NodeId),
    Equal(TermId, TermId),
}

/// Where a block gets a value from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Computed(NodeId),
    /// What was held on entry.
    Held(FactId),
}

/// Something follows if these facts held at the start of the block.
pub struct Rule {
    pub needs: SmallVec<[FactId; 2]>,
    /// None for an equality.
    pub source: Option<Source>,
    pub twins: SmallVec<[(NodeId, NodeId); 2]>,
}

/// A fact at the end of an edge, and what makes it hold.
pub type Derivation = (FactId, Vec<Rule>);

#[derive(Default)]
pub struct Demand {
    /// By block: its computation, and what makes that redundant.
    pub goals: FxHashMap<BlockId, (NodeId, Vec<Rule>)>,
    /// By the two blocks of an edge.
    pub edges: FxHashMap<(BlockId, BlockId), Vec<Derivation>>,
    /// The rules hold only if these phis lose their fast-math flags.
    pub flagged_phis: OrderedSet<NodeId>,
}

/// A fact that is still to be taken across one edge into its block.
struct Step {
    fact: FactId,
    from: BlockId,
    /// As seen from there.
    before: Fact,
    /// The back edges that have changed it so far.
    age: u32,
}

struct Search<'a> {
    survey: &'a Survey<'a>,
    terms: Terms<'a>,
    relatives: &'a [NodeId],
    /// No relative can reach a block before this one.
    earliest: BlockId,
    k: u32,
    facts: OrderedSet<(BlockId, Fact)>,
    /// The youngest first.
    work: VecDeque<Step>,
}

/// `copies` stem from one computation, so each is in a block of its own. None if no path can make any redundant.
pub fn search(survey: &Survey, copies: &[NodeId], k: u32) -> Option<Demand> {
    let relatives = survey.relatives(copies[0]);
    let first_reached =
        |&id: &NodeId| survey.cycles[survey.program.nodes[id].block].unwrap_or(survey.program.nodes[id].block);
    survey.spend(relatives.len() / 16);
    let earliest = relatives.iter().map(first_reached).min()?;
    let (facts, work) = Default::default();
    let mut search = Search { survey, terms: Terms::new(survey), relatives, earliest, k, facts, work };
    let mut demand = Demand::default();
    for &goal in copies {
        let (term, block) = (search.terms.next_result_of(goal), survey.program.nodes[goal].block);
        demand.goals.insert(block, (goal, search.ways_to_hold(term, goal, block, 0, |id| id < goal)));
    }
    let mut derivations = Vec::new();
    while let Some(step) = search.work.pop_front().filter(|_| survey.spend(1)) {
        derivations.push((step.fact, step.from, search.ways_to_leave(&step)));
    }

    demand.flagged_phis = std::mem::take(&mut search.terms.flagged_phis);
    let (mut possible, mut changed) = (FixedBitSet::with_capacity(search.facts.len()), true);
    let may_apply = |rule: &Rule, possible: &FixedBitSet| rule.needs.iter().all(|fact| possible[fact.index()]);
    while std::mem::take(&mut changed) && survey.spend(derivations.len() / 8) {
        for (fact, _, rules) in derivations.iter().rev() {
            changed |= rules.iter().any(|rule| may_apply(rule, &possible)) && !possible.put(fact.index());
        }
    }
    for (fact, from, rules) in derivations.into_iter().filter(|(fact, ..)| possible[fact.index()]) {
        demand.edges.entry((from, search.facts[fact.index()].0)).or_default().push((fact, rules));
    }
    demand.goals.values().flat_map(|(_, rules)| rules).any(|rule| may_apply(rule, &possible)).then_some(demand)
}

impl Search<'_> {
    fn ways_to_leave(&mut self, &Step { from, before, age, .. }: &Step) -> Vec<Rule> {
        match before {
            Fact::Held(term, goal) => {
                // A value may be kept while its source runs k more times (definition 2).
                let is_last = age > self.k && self.survey.program.nodes[goal].block == from;
                // The vectoriser carries a value only if the next one is ready before the old one is used.
                let is_ordered = age > 0 && self.survey.may_vectorise(from);
                let is_source = |id| (!is_last || id >= goal) && (!is_ordered || id < goal);
                self.ways_to_hold(term, goal, from, age + u32::from(is_last), is_source)
            }
            Fact::Equal(a, b) => {
                self.terms.compare(a, b).iter().filter_map(|way| self.rule(way, None, from, age)).collect()
            }
        }
    }

    /// The surest and nearest first.
    fn ways_to_hold(
        &mut self,
        term: TermId,
        goal: NodeId,
        block: BlockId,
        age: u32,
        is_source: impl Fn(NodeId) -> bool,
    ) -> Vec<Rule> {
        let home = |id: &NodeId| self.survey.program.nodes[*id].block;
        let from_here = &self.relatives[self.relatives.partition_point(|id| home(id) < block)..];
        let here = &from_here[..from_here.partition_point(|id| home(id) == block)];
        let mut rules = Vec::new();
        for &relative in here.iter().rev().filter(|&&id| is_source(id)) {
            if !self.survey.spend(1) {
                break;
            }
            let result = self.terms.result_of(relative);
            for way in self.terms.compare(result, term).iter() {
                rules.extend(self.rule(way, Some(Source::Computed(relative)), block, age));
                if way.conditions.is_empty() {
                    return rules.split_off(rules.len() - 1);
                }
            }
        }
        if block >= self.earliest
            && let Some(term) = self.terms.at_start(term, block)
            && let Some(fact) = self.want(block, Fact::Held(term, goal), age, self.k + 1)
        {
            rules.push(Rule {
                needs: [fact].into_iter().collect(),
                source: Some(Source::Held(fact)),
                twins: SmallVec::new(),
            });
        }
        rules
    }

    fn rule(&mut self, way: &Way, source: Option<Source>, block: BlockId, age: u32) -> Option<Rule> {
        let mut lift = |&(a, b)| Some(Fact::Equal(self.terms.at_start(a, block)?, self.terms.at_start(b, block)?));
        let facts: SmallVec<[Fact; 2]> = way.conditions.iter().map(&mut lift).collect::<Option<_>>()?;
        let needs = facts.into_iter().map(|fact| self.want(block, fact, age, self.k + 2 + EQUALITY_SLACK));
        Some(Rule { needs: needs.collect::<Option<_>>()?, source, twins: way.twins.clone() })
    }

    /// Names a fact and goes on to look for it, unless it is both new and older than `limit`.
    fn want(&mut self, block: BlockId, fact: Fact, age: u32, limit: u32) -> Option<FactId> {
        if let Some(known) = self.facts.get_index_of(&(block, fact)) {
            return Some(FactId::new(known));
        } else if age > limit {
            return None;
        }
        let id = FactId::new(self.facts.insert_full((block, fact)).0);
        for (edge, from) in self.survey.predecessors(block).enumerate() {
            let mut cross = |term| self.terms.on_edge(term, block, edge);
            let before = match fact {
                Fact::Held(term, goal) => cross(term).map(|term| Fact::Held(term, goal)),
                Fact::Equal(a, b) => cross(a).zip(cross(b)).map(|(a, b)| Fact::Equal(a, b)),
            };
            match before {
                Some(before) if from < block || before == fact => {
                    self.work.push_front(Step { fact: id, from, before, age })
                }
                Some(before) if age < limit => self.work.push_back(Step { fact: id, from, before, age: age + 1 }),
                _ => {}
            }
        }
        Some(id)
    }
}
