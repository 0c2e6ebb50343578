//! Removal of what an earlier instruction in the same scope computes (section 5.1), and of all that simplifies.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::analysis::cfg::{BlockId, Dominators};
use crate::analysis::numbering::{Kind, NodeId, Note, Numbering, Plan, Program};
use crate::llvm::{Function, Opcode, Value};

/// How far a value is reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Block,
    /// A tree of blocks that only its root's predecessors enter.
    Extended,
    Dominator,
}

/// Leaves in the program the operands that the numbering chose.
pub fn plan(function: &Function, program: &mut Program, numbering: &Numbering, scope: Scope) -> Plan {
    let mut plan = Plan::default();
    let is_live = &numbering.is_live;
    let is_rewired = |&id: &NodeId| numbering.slots[program.slots_of(id)] != *program.operands(id);
    plan.rewired = program.instructions().filter(|&id| is_live[program.nodes[id].block]).filter(is_rewired).collect();
    program.slots.copy_from_slice(&numbering.slots);
    plan.dead_blocks = program.cfg.ids().filter(|&block| !is_live[block]).collect();
    plan.notes.clone_from(&numbering.notes);

    let dominators = Dominators::over(&program.cfg, |from, to| is_live[from] && is_live[to]);
    let mut root: IndexVec<BlockId, BlockId> = program.cfg.ids().collect();
    // For each number, a stack of the instructions that compute it, each dominating the next.
    let mut top: IndexVec<NodeId, Option<NodeId>> = index_vec![None; program.nodes.len()];
    let mut below = top.clone();
    let mut addresses = Addresses { function, in_register: FxHashMap::default() };
    for block in dominators.preorder() {
        if scope == Scope::Dominator || scope == Scope::Extended && program.cfg.predecessors[block].len() == 1 {
            root[block] = root[dominators.parent[block]];
        }
        for id in program.body(block) {
            let (number, source) = (numbering.number[id], numbering.source[id]);
            if source != id {
                plan.replace(id, source, Note::Simplified);
                plan.confused.extend(taken_for_another(program, numbering, &plan, id));
                continue;
            }
            if numbering.is_idle_store[id] {
                plan.idle_stores.push(id);
                plan.confused.push(program.operands(id)[0]);
                plan.notes.push((id, Note::IdleStore));
            }
            let mut stack = std::iter::successors(top[number], |&earlier| below[earlier]);
            below[id] = stack.find(|&earlier| dominators.dominates(program.nodes[earlier].block, block));
            top[number] = below[id];
            let in_scope = below[id].filter(|&earlier| root[program.nodes[earlier].block] == root[block]);
            match in_scope.filter(|&earlier| addresses.merge(program, earlier, id)) {
                Some(earlier) => {
                    plan.replace(id, earlier, Note::Redundant);
                    plan.stand_ins.push((earlier, id));
                }
                None => top[number] = Some(id),
            }
        }
        let successors = &program.cfg.successors[block];
        if successors.iter().any(|&to| !is_live[to]) {
            plan.jumps.extend(successors.iter().filter(|&&to| is_live[to]).map(|&to| (block, to)));
            plan.notes.extend(program.body(block).next_back().map(|branch| (branch, Note::Decided)));
        }
    }
    plan
}

/// The back end rebuilds an address in each load and store, unless something needs it in a register. Sharing it with
/// another block would then keep that register busy all the way there.
struct Addresses<'f> {
    function: &'f Function,
    /// Whether an address, or one merged into it, is needed in a register.
    in_register: FxHashMap<NodeId, bool>,
}

impl Addresses<'_> {
    /// Says whether `earlier` should stand for `later`, and takes note if so.
    fn merge(&mut self, program: &Program, earlier: NodeId, later: NodeId) -> bool {
        let (first, second) = (&program.nodes[earlier], &program.nodes[later]);
        if second.value.opcode() != Opcode::GetElementPtr {
            return true;
        }
        let known = self.in_register.entry(earlier).or_insert_with(|| needs_register(first.value));
        let either = *known || needs_register(second.value);
        let merges = !either || first.block == second.block || !self.function.target().is_free_address(second.value);
        *known |= merges && either;
        merges
    }
}

fn needs_register(address: Value) -> bool {
    address.users().iter().any(|user| match user.opcode() {
        Opcode::Load | Opcode::GetElementPtr => false,
        Opcode::Store => user.operand(0) == address,
        _ => true,
    })
}

/// An operand that was taken for a congruent one in order to simplify the instruction.
fn taken_for_another(program: &Program, numbering: &Numbering, plan: &Plan, id: NodeId) -> Option<NodeId> {
    let operands = program.operands(id).iter().take(3).map(|&operand| plan.resolve(operand));
    let has_twin = |&a: &NodeId| operands.clone().any(|b| a != b && numbering.number[a] == numbering.number[b]);
    operands.clone().find(has_twin).filter(|_| program.nodes[id].kind != Kind::Phi)
}
