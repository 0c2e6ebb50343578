//! Builds the expanded graph, and carries out the elimination stage.

use rustc_hash::FxHashMap;

use super::demand::{Demand, FactId, Source};
use super::split::{Expansion, Version, supply};
use crate::algo::scc;
use crate::analysis::edit;
use crate::analysis::numbering::{NodeId, Program};
use crate::llvm::{Block, Editor, Flags, Function, Value};
use crate::{OrderedMap, OrderedSet};

/// Returns each instruction that was copied, with its copy.
pub fn apply(function: &Function, program: &Program, demand: &Demand, expansion: &Expansion) -> Vec<(Value, Value)> {
    edit::replacing(function, |editor| {
        demand.flagged_phis.iter().for_each(|&phi| editor.set_flags(program.nodes[phi].value, Flags::NONE));
        level(editor, program, &expansion.twins);
        let (blocks, places, copies) = Default::default();
        let mut builder = Builder { editor, program, versions: &expansion.versions, blocks, places, copies };
        builder.copy_blocks();
        builder.connect();
        builder.repair_ssa();
        builder.reuse();
        tidy_phis(editor, &builder.blocks);
        builder.copies.iter().map(|(&(_, original), &copy)| (original, copy)).collect()
    })
}

/// Leaves each set of twins only the flags and metadata that all of them have.
fn level(editor: &Editor, program: &Program, twins: &OrderedSet<(NodeId, NodeId)>) {
    let mut neighbours = OrderedMap::<NodeId, Vec<NodeId>>::default();
    for (from, to) in twins.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        neighbours.entry(from).or_default().push(to);
    }
    let value = |at: usize| program.nodes[*neighbours.get_index(at).expect("in range").0].value;
    for set in
        scc::components(neighbours.len(), |at| neighbours[at].iter().filter_map(|id| neighbours.get_index_of(id)))
    {
        set[1..].iter().for_each(|&other| editor.weaken_to(value(set[0]), value(other)));
        set[1..].iter().for_each(|&other| editor.weaken_to(value(other), value(set[0])));
    }
}

struct Builder<'a> {
    editor: &'a Editor,
    program: &'a Program,
    versions: &'a [Version],
    /// By version. The first version of a block is the block itself.
    blocks: Vec<Block>,
    /// The version that each block is.
    places: FxHashMap<Block, usize>,
    /// By version and original.
    copies: OrderedMap<(usize, Value), Value>,
}

impl Builder<'_> {
    fn original(&self, version: usize) -> Block {
        self.program.cfg.blocks[self.versions[version].block]
    }

    fn instance(&self, version: usize, original: Value) -> Value {
        self.copies.get(&(version, original)).copied().unwrap_or(original)
    }

    fn copy_blocks(&mut self) {
        for version in 0..self.versions.len() {
            let mut block = self.original(version);
            if self.places.contains_key(&block) {
                let originals = block.instructions();
                block = self.editor.copy_blocks(&[block], ".split")[0];
                self.copies.extend(originals.into_iter().map(|each| (version, each)).zip(block.instructions()));
            }
            self.blocks.push(block);
            self.places.insert(block, version);
        }
    }

    /// Points the edges at their versions, and gives phis the original inputs.
    fn connect(&self) {
        let mut touched = OrderedSet::default();
        for (from, version) in self.versions.iter().enumerate() {
            for &(to, _) in &version.edges {
                if self.blocks[from] != self.original(from) || self.blocks[to] != self.original(to) {
                    touched.extend([self.blocks[to], self.original(to)]);
                    // The copy of a block that leads to itself leads to the copy.
                    let old =
                        if self.original(to) == self.original(from) { self.blocks[from] } else { self.original(to) };
                    self.editor.redirect(self.blocks[from], old, self.blocks[to]);
                }
            }
        }
        let mut phis = Vec::new();
        for &block in &touched {
            let version = self.places[&block];
            let inputs = |phi: Value| phi.incoming().map(|(value, from)| (from, value)).collect::<FxHashMap<_, _>>();
            phis.extend(
                self.original(version).phis().into_iter().map(|phi| (block, self.instance(version, phi), inputs(phi))),
            );
        }
        for (block, phi, inputs) in phis {
            phi.incoming().collect::<Vec<_>>().into_iter().for_each(|(_, from)| self.editor.remove_incoming(phi, from));
            for from in block.predecessors() {
                let original = self.places.get(&from).map_or(from, |&version| self.original(version));
                self.editor.add_incoming(phi, inputs[&original], from);
            }
        }
    }

    fn repair_ssa(&self) {
        let mut definitions = OrderedMap::<Value, Vec<(usize, Value)>>::default();
        for (&(version, original), &copy) in self.copies.iter().filter(|(_, copy)| !copy.ty().is_void()) {
            definitions.entry(original).or_default().push((version, copy));
        }
        let mut variables = Vec::new();
        for (&original, copies) in &definitions {
            let variable = self.editor.variable(original.ty(), &original.name());
            variable.define(original.block().expect("an instruction"), original);
            copies.iter().for_each(|&(version, copy)| variable.define(self.blocks[version], copy));
            variable.detach_uses(original);
            variables.push((variable, original));
        }
        variables.into_iter().for_each(|(variable, original)| variable.attach_uses(original));
    }

    /// Hands the held values on through phis, and removes the computations that they replace.
    fn reuse(&self) {
        let computed = |version, id: NodeId| self.instance(version, self.program.nodes[id].value);
        let reuses: Vec<_> =
            self.versions.iter().enumerate().filter_map(|(at, each)| Some((at, each.reuse?))).collect();
        let Some(model) = reuses.first().map(|&(_, (goal, _))| self.program.nodes[goal].value) else {
            return;
        };
        let mut holders = OrderedMap::<(usize, FactId), Value>::default();
        for (to, supplies) in self.versions.iter().flat_map(|version| &version.edges) {
            for &(fact, _) in supplies {
                holders.entry((*to, fact)).or_insert_with(|| self.editor.phi(self.blocks[*to], model.ty()));
            }
        }
        let value = |version, source| match source {
            Source::Computed(id) => computed(version, id),
            Source::Held(fact) => holders[&(version, fact)],
        };
        for (&(to, fact), &phi) in &holders {
            self.editor.set_name(phi, "held");
            for block in self.blocks[to].predecessors() {
                let supplied = self.places.get(&block).map(|&from| {
                    let (_, supplies) = self.versions[from].edges.iter().find(|edge| edge.0 == to).expect("an edge");
                    value(from, supply(supplies, fact))
                });
                // An unreachable block may supply anything.
                self.editor.add_incoming(phi, supplied.unwrap_or(phi), block);
            }
        }
        reuses.iter().for_each(|&(at, (goal, source))| self.editor.replace_uses(computed(at, goal), value(at, source)));
        for &(at, (goal, _)) in &reuses {
            let operands: Vec<_> = computed(at, goal).operands().collect();
            self.editor.erase(computed(at, goal));
            operands.into_iter().for_each(|operand| self.editor.erase_if_dead(operand));
        }
    }
}

/// Removes the phis that are unused, repeat another, or only pass one value round. The last is from Braun and others,
/// "Simple and Efficient Construction of Static Single Assignment Form".
fn tidy_phis(editor: &Editor, blocks: &[Block]) {
    let phis: OrderedSet<_> = blocks.iter().flat_map(Block::phis).collect();
    let mut seen = FxHashMap::default();
    for cycle in scc::components(phis.len(), |at| phis[at].operands().filter_map(|input| phis.get_index_of(&input))) {
        let is_outside = |input: &Value| phis.get_index_of(input).is_none_or(|at| cycle.binary_search(&at).is_err());
        let mut inputs = cycle.iter().flat_map(|&at| phis[at].operands()).filter(is_outside);
        let only = inputs.next().filter(|&first| inputs.all(|other| other == first));
        for phi in cycle.iter().map(|&at| phis[at]) {
            let key = || (phi.block(), phi.flags(), phi.incoming().collect::<Vec<_>>());
            let equal = only.unwrap_or_else(|| *seen.entry(key()).or_insert(phi));
            if equal != phi {
                editor.replace_uses(phi, equal);
                editor.erase(phi);
            }
        }
    }
    phis.iter().for_each(|&phi| editor.erase_if_dead(phi));
}
