//! Carries out a [`Plan`].

use rustc_hash::FxHashMap;

use super::{BLOCK_END, Build, Kind, NodeId, Plan, Program};
use crate::analysis::cfg::BlockId;
use crate::analysis::edit;
use crate::llvm::{Block, Editor, Flags, Function, Opcode, Value};

/// The longest cycle of instructions, each used only by the next, that is recognised as dead.
const MAX_DEAD_CYCLE: usize = 16;

impl Plan {
    /// Reports the notes and makes the changes; says whether there were any. `class` gives congruent nodes one name.
    pub fn apply(&self, function: &Function, program: &Program, class: impl Fn(NodeId) -> NodeId) -> bool {
        if function.wants_remarks() {
            self.remarks(program).for_each(|remark| function.emit(&remark));
        }
        if self.is_empty() {
            return false;
        }
        let levelling = self.levelling(program, class);
        edit::replacing(function, |editor| {
            let mut rewriter =
                Rewriter { function, editor, program, made: Default::default(), split: Default::default() };
            rewriter.rewrite(self, &levelling);
        });
        true
    }
}

struct Rewriter<'a> {
    function: &'a Function,
    editor: &'a Editor,
    program: &'a Program,
    made: FxHashMap<NodeId, Value>,
    /// The blocks made for edge blocks.
    split: FxHashMap<BlockId, Block>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, plan: &Plan, levelling: &[(NodeId, NodeId)]) {
        let (editor, program) = (self.editor, self.program);
        let mut loose: Vec<Value> = Vec::new();
        let is_live = |value: &Value| {
            value.block().and_then(|block| program.cfg.id(block)).is_some_and(|id| !plan.dead_blocks.contains(&id))
        };
        let erased = plan.replaced.keys().chain(&plan.idle_stores).copied();
        let ended = plan.jumps.iter().flat_map(|&(block, _)| program.body(block).next_back());
        let dead =
            program.cfg.ids().filter(|block| plan.dead_blocks.contains(block)).flat_map(|block| program.body(block));
        for id in erased.clone().chain(plan.rewired.iter().copied()).chain(ended).chain(dead) {
            loose.extend(self.value(id).operands().filter(is_live));
        }

        plan.rewired.iter().for_each(|&id| self.rewire(id));
        self.build(&plan.built);
        for &(kept, gone) in &plan.stand_ins {
            // What a dominating instruction promises on pain of undefined behaviour still holds.
            let stays = !self.made.contains_key(&kept) && plan.replaced.get(&gone) == Some(&kept);
            self.weaken(kept, gone, stays);
        }
        levelling.iter().for_each(|&(kept, other)| self.weaken(kept, other, false));
        for &id in plan.replaced.keys() {
            editor.replace_uses(self.value(id), self.value(plan.resolve(id)));
        }
        erased.for_each(|id| editor.erase(self.value(id)));
        plan.jumps.iter().for_each(|&(from, to)| self.jump(from, to));
        if !plan.jumps.is_empty() {
            editor.remove_unreachable_blocks();
        }
        loose.extend(plan.built.iter().map(|&(id, _)| self.value(id)));
        erase_dead(editor, loose);
    }

    fn value(&self, id: NodeId) -> Value {
        self.made.get(&id).copied().unwrap_or(self.program.nodes[id].value)
    }

    fn weaken(&self, kept: NodeId, other: NodeId, stays: bool) {
        match (self.value(kept), self.value(other)) {
            (kept, other) if kept.opcode() != other.opcode() => {
                if kept.opcode() == Opcode::PHI {
                    self.editor.set_flags(kept, Flags::NONE);
                }
            }
            (kept, other) if stays => self.editor.merge_into(kept, other),
            (kept, other) => self.editor.weaken_to(kept, other),
        }
    }

    fn rewire(&self, id: NodeId) {
        let (node, operands, cfg) = (&self.program.nodes[id], self.program.operands(id), &self.program.cfg);
        if node.kind != Kind::Phi {
            let operands = operands.iter().map(|&operand| self.value(operand));
            return operands.enumerate().for_each(|(index, value)| self.editor.set_operand(node.value, index, value));
        }
        for (index, (_, from)) in node.value.incoming().enumerate() {
            if let Some(from) = cfg.id(from) {
                self.editor.set_operand(node.value, index, self.value(operands[cfg.edge_index(from, node.block)]));
            }
        }
    }

    fn build(&mut self, built: &[(NodeId, Build)]) {
        let (editor, program) = (self.editor, self.program);
        // Edges are split first, while every phi has all its inputs.
        let ends = built.iter().map(|&(id, _)| &program.nodes[id]).filter(|node| node.order == BLOCK_END);
        ends.for_each(|node| _ = self.block(node.block));
        let phis = built.iter().filter(|built| built.1 == Build::Phi).map(|&(id, _)| (id, &program.nodes[id]));
        for (id, node) in phis.clone() {
            let phi = editor.phi(program.cfg.blocks[node.block], node.value.ty());
            editor.set_name(phi, &suffixed(node.value, "phi"));
            self.made.insert(id, phi);
        }
        for &(id, build) in built.iter().filter(|built| built.1 != Build::Phi) {
            let node = &program.nodes[id];
            if node.order == BLOCK_END {
                editor.insert_at_end(self.block(node.block));
            } else {
                editor.insert_before(node.value);
            }
            let operands: Vec<_> = program.operands(id).iter().map(|&operand| self.value(operand)).collect();
            let value = if build == Build::Select {
                editor.select(operands[0], operands[1], operands[2])
            } else {
                let copy = editor.copy(node.value, &operands);
                editor.settle_moved(copy);
                editor.set_name(copy, &suffixed(node.value, "moved"));
                copy
            };
            self.made.insert(id, value);
        }
        let edges: FxHashMap<Block, BlockId> = self.split.iter().map(|(&edge, &block)| (block, edge)).collect();
        for (id, node) in phis {
            for from in program.cfg.blocks[node.block].predecessors() {
                let edge = program.cfg.id(from).or(edges.get(&from).copied());
                let input = edge.map(|edge| self.value(program.operands(id)[program.cfg.edge_index(edge, node.block)]));
                editor.add_incoming(self.value(id), input.unwrap_or(self.function.poison(node.value.ty())), from);
            }
        }
    }

    /// Splits an edge the first time that something goes on it.
    fn block(&mut self, id: BlockId) -> Block {
        let cfg = &self.program.cfg;
        if !cfg.is_edge_block(id) {
            return cfg.blocks[id];
        }
        let split = || self.editor.split_edge(cfg.blocks[id], cfg.destination(id)).expect("the plan checked the edge");
        *self.split.entry(id).or_insert_with(split)
    }

    fn jump(&self, from: BlockId, to: BlockId) {
        let (from, to) = (self.program.cfg.blocks[from], self.program.cfg.destination(to));
        let mut cut = from.successors();
        cut.swap_remove(cut.iter().position(|&each| each == to).expect("the jump follows an edge"));
        cut.iter().flat_map(Block::phis).for_each(|phi| self.editor.remove_incoming(phi, from));
        self.editor.insert_at_end(from);
        self.editor.jump(to);
    }
}

fn suffixed(model: Value, suffix: &str) -> String {
    let name = model.name();
    if name.is_empty() { name } else { format!("{name}.{suffix}") }
}

/// Erases what has lost its last use, cycles included: the vectoriser gives up on a dead phi as on a live one.
fn erase_dead(editor: &Editor, mut loose: Vec<Value>) {
    let is_inert = |value: Value| {
        value.block().is_some()
            && !value.has_side_effects()
            && !value.is_terminator()
            && value.opcode() != Opcode::Other
    };
    while let Some(first) = loose.pop() {
        let (mut chain, mut next) = (Vec::new(), first);
        while is_inert(next) && chain.len() < MAX_DEAD_CYCLE {
            chain.push(next);
            if next.has_one_use() {
                next = next.users()[0];
            } else if !next.is_unused() || next != first {
                break;
            }
            if next == first {
                loose.extend(chain.iter().flat_map(|each| each.operands()).filter(|each| each.is_instruction()));
                chain.iter().for_each(|&each| editor.erase(each));
                break;
            }
        }
    }
}
