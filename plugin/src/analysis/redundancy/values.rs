//! Classes of equal values with their definitions, and the terms whose occurrences may replace one another.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Reach;
use crate::OrderedMap;
use crate::analysis::cfg::{BlockId, Dominators};
use crate::analysis::numbering::{Expression, Kind, NodeId, Op, Plan, Program};
use crate::llvm::Value;

/// One operation on the same values; or one location, whose contents change.
pub struct Term {
    /// In program order, as are `computations`.
    pub occurrences: SmallVec<[NodeId; 2]>,
    /// The occurrences, and the stores to the location.
    pub computations: SmallVec<[NodeId; 2]>,
}

pub struct Values {
    class: IndexVec<NodeId, NodeId>,
    /// By class, in program order. Classes of one node have no entry.
    members: FxHashMap<NodeId, Vec<NodeId>>,
    /// Marks the phis that only join equal values, and so define nothing new.
    is_merge: IndexVec<NodeId, bool>,
}

impl Values {
    /// `congruent` is the outcome of a numbering. Without one, instructions that are spelt alike share a name.
    pub fn new(program: &Program, congruent: Option<&FxHashMap<Value, Value>>, reach: Reach) -> Self {
        let mut class: IndexVec<NodeId, NodeId> = program.nodes.indices().collect();
        let names = congruent.into_iter().flat_map(FxHashMap::values);
        let mut first_named: FxHashMap<Value, Option<NodeId>> = names.map(|&name| (name, None)).collect();
        let mut first_spelt = FxHashMap::default();
        let mut members: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        for id in program.instructions() {
            let node = &program.nodes[id];
            let mut operands = program.operands(id).iter().map(|&operand| class[operand]);
            class[id] = match (congruent, node.kind) {
                (Some(congruent), _) => {
                    let first = first_named.get_mut(congruent.get(&node.value).unwrap_or(&node.value));
                    first.map_or(id, |first| *first.get_or_insert(id))
                }
                (None, Kind::Pure(op)) => *first_spelt.entry(spelling(op, operands, reach)).or_insert(id),
                (None, Kind::Phi) if reach != Reach::Lexical && !program.cfg.is_header(node.block) => {
                    operands.next().filter(|&first| first < id && operands.all(|other| other == first)).unwrap_or(id)
                }
                (None, _) => id,
            };
            if class[id] != id {
                members.entry(class[id]).or_insert_with(|| vec![class[id]]).push(id);
            }
        }
        let joins_its_class = |id| program.operands(id).iter().all(|&input| class[input] == class[id]);
        let is_merge = program.nodes.iter_enumerated().map(|(id, node)| node.kind == Kind::Phi && joins_its_class(id));
        Self { is_merge: is_merge.collect(), class, members }
    }

    pub fn class(&self, id: NodeId) -> NodeId {
        self.class[id]
    }

    /// Takes note of the program's next node, as a member of a class or as a value of its own.
    pub fn add(&mut self, program: &Program, id: NodeId, class: Option<NodeId>) {
        assert_eq!(self.class.push(class.unwrap_or(id)), id);
        self.is_merge.push(class.is_some() && program.nodes[id].kind == Kind::Phi);
        if let Some(class) = class {
            let members = self.members.entry(class).or_insert_with(|| vec![class]);
            members.insert(members.partition_point(|&other| program.position(other) <= program.position(id)), id);
        }
    }

    /// The members of the class that remain before a position, latest first.
    fn before(&self, class: NodeId, end: (BlockId, u32), program: &Program) -> impl Iterator<Item = NodeId> {
        let members = self.members.get(&class).map_or(std::slice::from_ref(&self.class[class]), Vec::as_slice);
        members[..members.partition_point(|&member| program.position(member) < end)].iter().rev().copied()
    }

    /// The value becomes available between two positions of a block: `AVOUT - AVIN` of figure 7.1.
    pub fn is_defined_in(
        &self,
        class: NodeId,
        block: BlockId,
        span: (u32, u32),
        program: &Program,
        plan: &Plan,
    ) -> bool {
        let mut inside =
            self.before(class, (block, span.1), program).take_while(|&id| program.position(id) >= (block, span.0));
        inside.any(|id| !self.is_merge[id] && !plan.replaced.contains_key(&id))
    }

    /// The nearest node with the same value that dominates the end of the block.
    pub fn at_end(
        &self,
        id: NodeId,
        block: BlockId,
        program: &Program,
        plan: &Plan,
        tree: &Dominators,
    ) -> Option<NodeId> {
        let mut earlier = self.before(self.class[id], (block, u32::MAX), program);
        earlier.find(|id| !plan.replaced.contains_key(id) && tree.dominates(program.nodes[*id].block, block))
    }

    /// Groups nodes of one rank by what they compute, now that those of lower ranks have been dealt with.
    pub fn terms(
        &self,
        nodes: &[NodeId],
        program: &Program,
        plan: &Plan,
        reach: Reach,
    ) -> impl Iterator<Item = Term> + use<> {
        let mut terms: OrderedMap<Expression<NodeId>, SmallVec<[NodeId; 2]>> =
            OrderedMap::with_capacity_and_hasher(nodes.len(), Default::default());
        for &id in nodes {
            let operands = program.operands(id).iter().map(|&operand| self.class[plan.resolve(operand)]);
            let expression = match program.nodes[id].kind {
                Kind::Store(_) if reach == Reach::Lexical => continue,
                Kind::Store(load) => Expression::new(load, operands.skip(1)),
                Kind::Pure(op) | Kind::Read(op) => spelling(op, operands, reach),
                Kind::Leaf | Kind::Phi | Kind::Other => continue,
            };
            terms.entry(expression).and_modify(|same| same.push(id)).or_insert(smallvec![id]);
        }
        let is_occurrence = |&id: &NodeId| !matches!(program.nodes[id].kind, Kind::Store(_));
        let term = |all: SmallVec<_>| Term {
            occurrences: all.iter().copied().filter(is_occurrence).collect(),
            computations: all,
        };
        terms.into_values().map(term).filter(|term| !term.occurrences.is_empty()).collect::<Vec<_>>().into_iter()
    }

    /// The instructions by the height of their expression trees, so that operands are placed before their users.
    pub fn by_rank(&self, program: &Program) -> Vec<Vec<NodeId>> {
        let mut rank: IndexVec<NodeId, usize> = index_vec![0; program.nodes.len()];
        let mut ranks = Vec::new();
        for id in program.instructions() {
            let operands = match program.nodes[id].kind {
                Kind::Pure(_) | Kind::Read(_) => program.operands(id),
                Kind::Store(_) => &program.operands(id)[1..],
                Kind::Leaf | Kind::Phi | Kind::Other => continue,
            };
            let height = operands.iter().map(|&operand| rank[self.class[operand]]).max().unwrap_or(0);
            rank[self.class[id]] = rank[self.class[id]].max(height + 1);
            ranks.resize_with(ranks.len().max(height + 1), Vec::new);
            ranks[height].push(id);
        }
        ranks
    }
}

/// The classic algorithm knows nothing of commutativity.
fn spelling(op: Op, operands: impl Iterator<Item = NodeId>, reach: Reach) -> Expression<NodeId> {
    if reach == Reach::Lexical {
        Expression { op, operands: operands.collect() }
    } else {
        Expression::new(op, operands)
    }
}
