//! The expansion stage (section 3.1): one version of a block for each set of facts that reaches it.
//!
//! Versions that behave alike are then merged, as the states of an automaton are, and each version of a loop's header
//! gets a body of its own, so that no loop is entered in the middle.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::demand::{Demand, FactId, Rule, Source};
use super::survey::Survey;
use crate::OrderedSet;
use crate::algo::partition::{self, Use};
use crate::analysis::cfg::{BlockId, ENTRY};
use crate::analysis::numbering::NodeId;
use crate::llvm::Loop;

/// The values that an edge hands on, each as a fact of its target.
pub type Supplies = SmallVec<[(FactId, Source); 1]>;

#[derive(Clone)]
pub struct Version {
    pub block: BlockId,
    /// A computation that goes, and what replaces it.
    pub reuse: Option<(NodeId, Source)>,
    /// In the order of the block's successors.
    pub edges: SmallVec<[(usize, Supplies); 2]>,
    /// The version of the innermost loop's header; for a header, that of the loop around it.
    pub header: Option<usize>,
}

/// The new control-flow graph, which starts at the first version.
pub struct Expansion {
    pub versions: Vec<Version>,
    /// Instructions that must promise the same, since one's value ends up in the other's place.
    pub twins: OrderedSet<(NodeId, NodeId)>,
}

/// None if it takes more than `limit` versions, or the rest of the budget.
pub fn expand(survey: &Survey, demand: &Demand, limit: usize) -> Option<Expansion> {
    let Expansion { mut versions, twins } = explore(survey, demand, limit)?;
    drop_unused_supplies(&mut versions);
    let versions = separate_loops(survey, &versions, &classes(&versions), limit)?;
    Some(Expansion { versions, twins })
}

fn explore(survey: &Survey, demand: &Demand, limit: usize) -> Option<Expansion> {
    let mut states = OrderedSet::from_iter([(ENTRY, Vec::<FactId>::new())]);
    let (mut versions, mut twins) = (Vec::new(), OrderedSet::default());
    while let Some((block, known)) = states.get_index(versions.len()).cloned() {
        let mut apply = |rules: &[Rule]| {
            survey.spend(rules.len());
            let rule = rules.iter().find(|rule| rule.needs.iter().all(|fact| known.binary_search(fact).is_ok()))?;
            twins.extend(rule.twins.iter().copied());
            Some(rule.source)
        };
        let reuse = demand.goals.get(&block).and_then(|(goal, rules)| Some((*goal, apply(rules)??)));
        let mut edges = SmallVec::new();
        for to in survey.successors(block) {
            let wanted = demand.edges.get(&(block, to)).into_iter().flatten();
            let mut found: Vec<_> = wanted.filter_map(|(fact, rules)| Some((*fact, apply(rules)?))).collect();
            found.sort_unstable();
            let target = states.insert_full((to, found.iter().map(|&(fact, _)| fact).collect())).0;
            edges.push((target, found.into_iter().filter_map(|(fact, source)| Some((fact, source?))).collect()));
        }
        if states.len() > limit || !survey.spend(edges.len()) {
            return None;
        }
        versions.push(Version { block, reuse, edges, header: None });
    }
    Some(Expansion { versions, twins })
}

/// For each version, the edges into it, as a version and a place among its edges.
pub fn incoming(versions: &[Version]) -> Vec<SmallVec<[(usize, usize); 2]>> {
    let mut incoming = vec![SmallVec::new(); versions.len()];
    for (from, version) in versions.iter().enumerate() {
        version.edges.iter().enumerate().for_each(|(place, &(to, _))| incoming[to].push((from, place)));
    }
    incoming
}

/// What an edge hands on for a fact that holds at its end.
pub fn supply(supplies: &Supplies, fact: FactId) -> Source {
    supplies.iter().find(|supply| supply.0 == fact).expect("a held value comes from somewhere").1
}

fn drop_unused_supplies(versions: &mut [Version]) {
    let incoming = incoming(versions);
    let mut work: Vec<_> = versions.iter().enumerate().filter_map(|(at, each)| Some((at, each.reuse?.1))).collect();
    let mut used = FxHashSet::default();
    while let Some((at, source)) = work.pop() {
        if let Source::Held(fact) = source
            && used.insert((at, fact))
        {
            work.extend(incoming[at].iter().map(|&(from, place)| (from, supply(&versions[from].edges[place].1, fact))));
        }
    }
    for (to, supplies) in versions.iter_mut().flat_map(|version| &mut version.edges) {
        supplies.retain(|&mut (fact, _)| used.contains(&(*to, fact)));
    }
}

/// Two versions are in one class if they do the same, and so do their successors.
fn classes(versions: &[Version]) -> Vec<usize> {
    let (mut behaviours, mut labels, mut uses) = (OrderedSet::default(), Vec::new(), Vec::new());
    for (user, version) in versions.iter().enumerate() {
        let supplies: SmallVec<[_; 2]> = version.edges.iter().map(|(_, supplies)| supplies).collect();
        labels.push(behaviours.insert_full((version.block, version.reuse, supplies)).0);
        uses.extend(version.edges.iter().enumerate().map(|(position, &(operand, _))| Use { user, position, operand }));
    }
    partition::refine(&labels, &uses)
}

/// One version for each class and each version of the header above it.
fn separate_loops(survey: &Survey, states: &[Version], classes: &[usize], limit: usize) -> Option<Vec<Version>> {
    let blocks = &survey.program.cfg.blocks;
    let around = |block: BlockId| match survey.loop_of(block) {
        Some(within) if within.header == blocks[block] => within.parent(survey.function),
        within => within,
    };
    let mut keys = OrderedSet::from_iter([(classes[0], None)]);
    let mut versions = vec![states[0].clone()];
    let mut from = 0;
    while from < versions.len() {
        for place in 0..versions[from].edges.len() {
            let state = versions[from].edges[place].0;
            let heading = |within: Loop| {
                let mut above = std::iter::successors(Some(from), |&at| versions[at].header);
                above.find(|&at| blocks[versions[at].block] == within.header)
            };
            let header = around(states[state].block).and_then(heading);
            let (to, is_new) = keys.insert_full((classes[state], header));
            versions.extend(is_new.then(|| Version { header, ..states[state].clone() }));
            versions[from].edges[place].0 = to;
        }
        if versions.len() > limit || !survey.spend(1) {
            return None;
        }
        from += 1;
    }
    Some(versions)
}
