//! Redundancy that shows only when an expression is rewritten for one input of a phi or of a select.
//!
//! ```text
//!     if c { x = a[i]; y = a[i+1]; j = x < y ? i : i+1 } else { j = i };  z = a[j]
//!  => if c { x = a[i]; y = a[i+1]; z = x < y ? x : y   } else { z = a[i] }
//! ```
//!
//! Never through the phis of a loop's header: what is worth carrying round a loop is for `semel-esr` to decide.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Reach;
use super::profit::{Profit, can_trap};
use crate::analysis::cfg::{BlockId, Dominators};
use crate::analysis::numbering::{BLOCK_END, BLOCK_START, Build, Expression, Kind, NodeId, Note, Op, Plan, Program};
use crate::llvm::memory::Memory;
use crate::llvm::{Function, Opcode};

/// The instructions in one expression, and the edges into its block.
const MAX_TREE: usize = 6;
const MAX_EDGES: usize = 8;
/// The latest equal expressions that are tried, and the blocks and writes that may lie between two loads.
const MAX_CANDIDATES: usize = 8;
const MAX_DISTANCE: usize = 64;

type Position = (BlockId, u32);
/// What replaces some operands of a tree.
type Substitution = SmallVec<[(NodeId, NodeId); 4]>;

/// An instruction and the operands that are rewritten with it, each after its own operands.
type Tree = SmallVec<[NodeId; MAX_TREE]>;
/// For each instruction of a tree, an existing node with its value.
type Matches = SmallVec<[Option<Match>; MAX_TREE]>;

#[derive(Clone, Copy)]
struct Match {
    value: NodeId,
    /// The same operation, as opposed to a stored or a simplified value.
    is_twin: bool,
}

/// How one edge supplies the value.
enum Supply {
    /// Builds what has no match.
    Tree(Substitution, Matches),
    Select(NodeId, [Matches; 2]),
}

struct Translator<'a> {
    function: &'a Function,
    program: &'a mut Program,
    memory: Memory<'a>,
    dominators: Dominators,
    profit: Profit<'a>,
    plan: Plan,
    /// The instructions visited so far, and the stores, by what they compute.
    seen: FxHashMap<Expression<NodeId>, SmallVec<[NodeId; 1]>>,
    /// A budget has ended a search for the current instruction.
    is_cut_short: Cell<bool>,
}

/// Adds to the program the nodes that the plan builds.
pub fn plan(function: &Function, program: &mut Program, reach: Reach) -> Plan {
    if !program.instructions().any(|id| program.nodes[id].kind == Kind::Phi || is_select(program, id)) {
        return Plan::default();
    }
    let mut translator = Translator {
        function,
        memory: function.memory(),
        dominators: Dominators::new(&program.cfg),
        profit: Profit::new(function),
        plan: Plan::default(),
        seen: FxHashMap::with_capacity_and_hasher(program.nodes.len() / 2, Default::default()),
        is_cut_short: Cell::new(false),
        program,
    };
    for id in translator.program.instructions() {
        let kind = translator.program.nodes[id].kind;
        translator.is_cut_short.set(false);
        if !matches!(kind, Kind::Pure(_) | Kind::Read(Op::Load(_))) || !translator.translate(id, reach) {
            translator.remember(id);
            translator.plan.notes.extend(translator.is_cut_short.get().then_some((id, Note::TooFar)));
        }
    }
    translator.plan
}

fn is_select(program: &Program, id: NodeId) -> bool {
    let is_scalar = || !program.nodes[program.operands(id)[0]].value.ty().is_vector();
    matches!(program.nodes[id].kind, Kind::Pure(Op::Plain(Opcode::Select, _))) && is_scalar()
}

impl Translator<'_> {
    fn operands(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.program.operands(id).iter().map(|&operand| self.plan.resolve(operand))
    }

    fn affords(&self, amount: usize, budget: usize) -> bool {
        self.is_cut_short.set(self.is_cut_short.get() || amount > budget);
        amount <= budget
    }

    fn remember(&mut self, id: NodeId) {
        let expression = match self.program.nodes[id].kind {
            Kind::Pure(op) | Kind::Read(op @ Op::Load(_)) => Expression::new(op, self.operands(id)),
            Kind::Store(load) => Expression::new(load, self.operands(id).skip(1)),
            _ => return,
        };
        self.seen.entry(expression).or_default().push(id);
    }

    /// The tree of an instruction within its block, and the tree's other operands.
    fn tree(&self, root: NodeId) -> (Tree, SmallVec<[NodeId; 8]>) {
        let (mut tree, mut leaves) = (Tree::from_elem(root, 1), SmallVec::new());
        for next in 0.. {
            let Some(&id) = tree.get(next) else { break };
            for operand in self.operands(id) {
                let node = &self.program.nodes[operand];
                let is_inner = matches!(node.kind, Kind::Pure(_)) && node.block == self.program.nodes[root].block;
                if node.kind == Kind::Leaf || tree.contains(&operand) || leaves.contains(&operand) {
                    continue;
                }
                if is_inner && tree.len() < MAX_TREE && !is_select(self.program, operand) {
                    tree.push(operand)
                } else {
                    leaves.push(operand)
                }
            }
        }
        tree.sort_unstable();
        (tree, leaves)
    }

    /// Says whether the instruction was replaced.
    fn translate(&mut self, root: NodeId, reach: Reach) -> bool {
        let (value, block) = (self.program.nodes[root].value, self.program.nodes[root].block);
        let (tree, leaves) = self.tree(root);
        let is_local = |id: &&NodeId| self.program.nodes[**id].block == block;
        let phis: SmallVec<[NodeId; 4]> = leaves.iter().filter(is_local).copied().collect();
        let edges = &self.program.cfg.predecessors[block];
        let has_phis = !phis.is_empty() && phis.iter().all(|&id| self.program.nodes[id].kind == Kind::Phi);
        let through_phis =
            has_phis && edges.len() > 1 && !self.program.cfg.is_header(block) && self.affords(edges.len(), MAX_EDGES);
        if !through_phis && !leaves.iter().any(|&leaf| is_select(self.program, leaf))
            || self.profit.is_better_repeated(value)
        {
            return false;
        }
        if let Some(supply) = self.through_select(&tree, &leaves, &Substitution::new(), self.program.position(root)) {
            let with = self.build(&tree, &supply, self.program.position(root));
            self.plan.replace(root, with, Note::Available);
            return true;
        }
        if !through_phis {
            return false;
        }
        let (edges, mut supplies) = (self.program.cfg.predecessors[block].clone(), Vec::new());
        for (index, &from) in edges.iter().enumerate() {
            let substitution: Substitution =
                phis.iter().map(|&phi| (phi, self.plan.resolve(self.program.operands(phi)[index]))).collect();
            let matches = self.matches(&tree, &substitution, (from, u32::MAX));
            let inputs: SmallVec<[NodeId; 8]> = leaves.iter().map(|&leaf| substitute(&substitution, leaf)).collect();
            let is_missing = matches[tree.len() - 1].is_none();
            let select =
                if is_missing { self.through_select(&tree, &inputs, &substitution, (from, u32::MAX)) } else { None };
            supplies.push(select.unwrap_or(Supply::Tree(substitution, matches)));
        }
        let Some(inserted) = self.check(&tree, &supplies, &edges, reach) else { return false };
        let inputs: Vec<_> =
            supplies.iter().zip(edges).map(|(supply, from)| self.build(&tree, supply, (from, BLOCK_END))).collect();
        let phi = self.program.add(root, Kind::Phi, (block, BLOCK_START), &inputs);
        self.plan.built.push((phi, Build::Phi));
        self.plan.replace(root, phi, if inserted == 0 { Note::Available } else { Note::Moved(inserted) });
        true
    }

    /// The number of edges that get a copy, if some edge gains and none loses.
    fn check(&mut self, tree: &Tree, supplies: &[Supply], edges: &[BlockId], reach: Reach) -> Option<usize> {
        let root = tree[tree.len() - 1];
        let value = |id: NodeId| self.program.nodes[id].value;
        let reuses = |supply: &Supply| match supply {
            Supply::Tree(_, matches) => matches[tree.len() - 1].is_some_and(|found| !value(found.value).is_constant()),
            Supply::Select(..) => true,
        };
        if !supplies.iter().any(reuses)
            || !self.is_unchanged_since(
                (self.program.nodes[root].block, BLOCK_START),
                self.program.position(root),
                root,
                root,
            )
        {
            return None;
        }
        // Only what dies with the root, or costs nothing, may be built again.
        let mut dies = vec![root];
        for &id in tree.iter().rev().skip(1) {
            let feeds_only_dead =
                value(id).has_one_use() && dies.iter().any(|&user| self.operands(user).any(|each| each == id));
            dies.extend(feeds_only_dead.then_some(id));
        }
        let is_free = |id: NodeId| self.function.target().is_free_address(value(id));
        let (mut copied, mut touched) = (Vec::new(), Vec::new());
        for (supply, &from) in supplies.iter().zip(edges) {
            match supply {
                Supply::Tree(_, matches) if matches[tree.len() - 1].is_some() => continue,
                Supply::Tree(_, matches) => {
                    let mut missing = tree.iter().zip(matches).filter(|(_, found)| found.is_none());
                    let is_movable =
                        |id| self.program.is_always_reached(id) && self.function.always_continues(value(id));
                    if reach == Reach::Available
                        || !missing.all(|(&id, _)| is_movable(id) && (dies.contains(&id) || is_free(id)))
                    {
                        return None;
                    }
                    copied.push(from);
                }
                Supply::Select(..) => {}
            }
            touched.push(from);
        }
        let riskiest =
            tree.iter().map(|&id| value(id)).find(|&each| can_trap(self.function, each)).unwrap_or(value(root));
        match self.profit.check_insertions(&self.program.cfg, riskiest, &touched, 1) {
            Ok(()) => return Some(copied.len()),
            Err(note) => self.plan.notes.push((root, note)),
        }
        None
    }

    /// A select between two existing values, where that is cheaper than the root.
    fn through_select(&mut self, tree: &Tree, leaves: &[NodeId], known: &Substitution, at: Position) -> Option<Supply> {
        let root = &self.program.nodes[tree[tree.len() - 1]];
        let select = leaves.iter().copied().find(|&leaf| is_select(self.program, leaf))?;
        if matches!(root.kind, Kind::Pure(_)) && self.profit.is_cheap(root.value) {
            return None;
        }
        // The new select is wholly poison if its condition is, so the root must have been.
        let spreads_poison = |&id: &NodeId| match self.program.nodes[id].value.opcode() {
            Opcode::Load | Opcode::GetElementPtr | Opcode::FNeg | Opcode::ICmp | Opcode::FCmp => true,
            opcode => opcode.is_binary() || opcode.is_cast(),
        };
        if !tree.iter().all(spreads_poison) {
            return None;
        }
        let operands: SmallVec<[NodeId; 3]> = self.operands(select).collect();
        let mut arm = |input: NodeId| {
            let narrowed = known.iter().map(|&(old, new)| (old, if new == select { input } else { new }));
            let matches = self.matches(tree, &narrowed.chain([(select, input)]).collect(), at);
            matches[tree.len() - 1].is_some().then_some(matches)
        };
        Some(Supply::Select(operands[0], [arm(operands[1])?, arm(operands[2])?]))
    }

    fn matches(&mut self, tree: &Tree, substitution: &Substitution, at: Position) -> Matches {
        let mut matches = Matches::new();
        for &id in tree {
            let operand = |operand| match tree.iter().position(|&inner| inner == operand) {
                Some(inner) => matches[inner].map(|found: Match| found.value),
                None => Some(substitute(substitution, operand)),
            };
            let operands: Option<SmallVec<[NodeId; 4]>> = self.operands(id).map(operand).collect();
            matches.push(operands.and_then(|operands| self.find(id, &operands, at)));
        }
        matches
    }

    /// What has the value of `model` on these operands, at the position.
    fn find(&mut self, model: NodeId, operands: &[NodeId], at: Position) -> Option<Match> {
        let (Kind::Pure(op) | Kind::Read(op)) = self.program.nodes[model].kind else { return None };
        let reaches = |id: NodeId| {
            self.program.position(id) < at && self.dominators.dominates(self.program.nodes[id].block, at.0)
        };
        let equal = self.seen.get(&Expression::new(op, operands.iter().copied())).map_or(&[][..], |equal| equal);
        if let Some(&found) = equal.iter().rev().take(MAX_CANDIDATES).find(|&&id| reaches(id)) {
            let is_twin = !matches!(self.program.nodes[found].kind, Kind::Store(_));
            let value = if is_twin { found } else { self.plan.resolve(self.program.operands(found)[0]) };
            return self
                .is_unchanged_since(self.program.position(found), at, model, found)
                .then_some(Match { value, is_twin });
        }
        // The first element of an array is at the array's own address.
        let value = |id: &NodeId| self.program.nodes[*id].value;
        let is_first = value(&model).opcode() == Opcode::GetElementPtr
            && operands[1..].iter().all(|index| value(index).as_integer() == Some(0));
        (is_first && value(&operands[0]).ty() == value(&model).ty())
            .then(|| Match { value: operands[0], is_twin: false })
    }

    /// On no path between two positions, the first of which dominates, can a write change what `reader` would load
    /// from the address of `through`.
    fn is_unchanged_since(&self, start: Position, end: Position, reader: NodeId, through: NodeId) -> bool {
        let nodes = &self.program.nodes;
        if matches!(nodes[reader].kind, Kind::Pure(_)) {
            return true;
        }
        // A node of this plan has no address that alias analysis knows.
        if nodes[through].order == BLOCK_END {
            return false;
        }
        let mut spans = vec![end];
        let mut queries = 0;
        for next in (0..).take_while(|next| self.affords(next + 1, MAX_DISTANCE)) {
            let Some(&(block, last)) = spans.get(next) else { return true };
            let first = if block == start.0 { start.1 } else { BLOCK_START };
            let writers = &self.program.bodies[block].writers;
            let before = writers[..writers.partition_point(|&id| nodes[id].order < last)].iter().rev();
            for &writer in before.take_while(|&&id| nodes[id].order > first) {
                queries += 1;
                if !self.affords(queries, MAX_DISTANCE)
                    || self.memory.may_clobber_through(nodes[writer].value, nodes[reader].value, nodes[through].value)
                {
                    return false;
                }
            }
            for &from in self.program.cfg.predecessors[block].iter().filter(|_| block != start.0) {
                if !self.affords(spans.len(), MAX_DISTANCE) {
                    return false;
                }
                if !spans.contains(&(from, u32::MAX)) {
                    spans.push((from, u32::MAX));
                }
            }
        }
        false
    }

    fn build(&mut self, tree: &Tree, supply: &Supply, at: Position) -> NodeId {
        let root = tree[tree.len() - 1];
        match supply {
            Supply::Select(condition, arms) => {
                let [yes, no] = arms.each_ref().map(|arm| self.complete(tree, &Substitution::new(), arm, at));
                let select = self.program.add(root, Kind::Other, at, &[*condition, yes, no]);
                self.plan.built.push((select, Build::Select));
                select
            }
            Supply::Tree(substitution, matches) => self.complete(tree, substitution, matches, at),
        }
    }

    /// Builds what has no match, makes the matches fit to stand in, and gives the root's value.
    fn complete(&mut self, tree: &Tree, substitution: &Substitution, matches: &Matches, at: Position) -> NodeId {
        let last = tree.len() - 1;
        // A load that has run had a good address, whatever its flags.
        let is_loaded = matches[last].is_some() && matches!(self.program.nodes[tree[last]].kind, Kind::Read(_));
        let mut values = Tree::new();
        for (&id, found) in tree.iter().zip(matches) {
            if let Some(found) = found {
                if found.is_twin && (id == tree[last] || !is_loaded) {
                    self.plan.stand_ins.push((found.value, id));
                }
                values.push(found.value);
                continue;
            }
            let operand = |operand| {
                tree.iter()
                    .position(|&inner| inner == operand)
                    .map_or_else(|| substitute(substitution, operand), |inner| values[inner])
            };
            let operands: SmallVec<[NodeId; 4]> = self.operands(id).map(operand).collect();
            let copy = self.program.add(id, self.program.nodes[id].kind, at, &operands);
            self.plan.built.push((copy, Build::Copy));
            self.remember(copy);
            values.push(copy);
        }
        values[last]
    }
}

fn substitute(substitution: &Substitution, id: NodeId) -> NodeId {
    substitution.iter().find(|pair| pair.0 == id).map_or(id, |pair| pair.1)
}
