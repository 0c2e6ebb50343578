//! The phis that bring a term's value from its computations to the occurrences that are deleted.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::search::{Event, Region};
use crate::analysis::cfg::BlockId;
use crate::analysis::numbering::{Kind, NodeId, Plan, Program};
use crate::{OrderedMap, OrderedSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Node(NodeId),
    /// The computation inserted at the end of that block.
    Inserted(BlockId),
    /// The value at the start of that block, which in a finished web is a phi.
    Start(BlockId),
}

/// Occurrences that share phis or insertions. One web can be carried out without the others.
#[derive(Default)]
pub struct Web {
    pub deleted: Vec<(NodeId, Input)>,
    pub phis: Vec<(BlockId, SmallVec<[Input; 2]>)>,
    pub insertions: Vec<BlockId>,
    /// The occurrences whose values the deleted ones get.
    pub suppliers: OrderedSet<NodeId>,
}

/// What an occurrence or a store makes available.
pub fn value_of(computation: NodeId, program: &Program, plan: &Plan) -> NodeId {
    let is_store = matches!(program.nodes[computation].kind, Kind::Store(_));
    plan.resolve(if is_store { program.operands(computation)[0] } else { computation })
}

/// Requires that with the insertions, every path to a deleted occurrence has the value.
pub fn webs(
    region: &Region,
    deleted: &[NodeId],
    inserted: &FxHashSet<BlockId>,
    program: &Program,
    plan: &Plan,
) -> Vec<Web> {
    let is_deleted: FxHashSet<_> = deleted.iter().copied().collect();
    let at_end = |block: BlockId| match region.events[&block] {
        _ if inserted.contains(&block) => Input::Inserted(block),
        Event::Nothing => Input::Start(block),
        Event::Computed(id) => match value_of(id, program, plan) {
            value if is_deleted.contains(&value) => Input::Start(program.nodes[value].block),
            value => Input::Node(value),
        },
        Event::Altered => unreachable!("a path lacks the value"),
    };
    // First a phi in every block that the value enters.
    let mut starts: OrderedMap<BlockId, SmallVec<[Input; 2]>> = OrderedMap::default();
    let mut work: Vec<_> = deleted.iter().map(|&id| program.nodes[id].block).collect();
    while let Some(block) = work.pop() {
        starts.entry(block).or_insert_with(|| {
            let inputs: SmallVec<_> = program.cfg.predecessors[block].iter().map(|&from| at_end(from)).collect();
            work.extend(inputs.iter().filter_map(Input::start));
            inputs
        });
    }
    starts.sort_unstable_keys();
    let mut trivial = Trivial::among(&starts);

    let mut group: Vec<_> = (0..starts.len()).collect();
    let index = |block: BlockId| starts.get_index_of(&block).expect("every start was visited");
    for (at, inputs) in starts.values().enumerate() {
        for from in inputs.iter().filter_map(Input::start) {
            let (a, b) = (root(&mut group, at), root(&mut group, index(from)));
            group[a.max(b)] = a.min(b);
        }
    }
    let mut webs: OrderedMap<usize, Web> = OrderedMap::default();
    for (at, (&block, inputs)) in starts.iter().enumerate() {
        let web = webs.entry(root(&mut group, at)).or_default();
        for (&input, from) in inputs.iter().zip(&program.cfg.predecessors[block]) {
            match (input, region.events[from]) {
                (Input::Inserted(block), _) => web.insertions.push(block),
                (Input::Node(value), Event::Computed(id)) if plan.resolve(id) == value => {
                    _ = web.suppliers.insert(value)
                }
                _ => {}
            }
        }
        if !trivial.0.contains_key(&block) {
            web.phis.push((block, inputs.iter().map(|&input| trivial.resolve(input)).collect()));
        }
    }
    for &id in deleted {
        let block = program.nodes[id].block;
        webs[&root(&mut group, index(block))].deleted.push((id, trivial.resolve(Input::Start(block))));
    }
    webs.into_values().collect()
}

impl Input {
    fn start(&self) -> Option<BlockId> {
        if let Self::Start(block) = *self { Some(block) } else { None }
    }
}

fn root(group: &mut [usize], mut at: usize) -> usize {
    while group[at] != at {
        group[at] = group[group[at]];
        at = group[at];
    }
    at
}

/// The phis that have only one input besides themselves, with that input.
#[derive(Default)]
struct Trivial(FxHashMap<BlockId, Input>);

impl Trivial {
    fn among(starts: &OrderedMap<BlockId, SmallVec<[Input; 2]>>) -> Self {
        let mut trivial = Self::default();
        loop {
            let known = trivial.0.len();
            for (&block, inputs) in starts {
                if trivial.0.contains_key(&block) {
                    continue;
                }
                let mut others =
                    inputs.iter().map(|&input| trivial.resolve(input)).filter(|&input| input != Input::Start(block));
                if let Some(only) = others.next().filter(|&first| others.all(|other| other == first)) {
                    trivial.0.insert(block, only);
                }
            }
            if trivial.0.len() == known {
                return trivial;
            }
        }
    }

    fn resolve(&mut self, input: Input) -> Input {
        let mut last = input;
        while let Some(&next) = last.start().and_then(|block| self.0.get(&block)) {
            last = next;
        }
        if let Some(block) = input.start().filter(|_| last != input) {
            self.0.insert(block, last);
        }
        last
    }
}
