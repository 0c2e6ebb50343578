//! Equalities that branches imply: below the true edge of `br (x == 7)`, the condition is true and `x` is 7.
//!
//! Equal pointers may belong to different objects and equal floats may differ in sign, so a pointer is only ever
//! equated with null, and a float with a normal constant.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Kind, NodeId, Numbering, Op, Program};
use crate::analysis::cfg::{BlockId, Dominators};
use crate::llvm::{Block, Function, Opcode, Predicate, Value};

/// How many parts of one condition are examined.
const MAX_PARTS: usize = 16;
/// How many of the latest facts about one value are consulted.
const MAX_FACTS_PER_VALUE: usize = 8;

pub struct Facts {
    dominators: Dominators,
    /// By value number: a block, and what the value equals wherever that block dominates.
    known: FxHashMap<NodeId, SmallVec<[(BlockId, NodeId); 2]>>,
    learnt: Vec<NodeId>,
    /// The blocks that one case of a switch leads to, and nothing else.
    cases: FxHashMap<BlockId, Value>,
}

impl Facts {
    pub fn new(program: &Program) -> Self {
        let cfg = &program.cfg;
        let mut cases = FxHashMap::default();
        for block in cfg.ids().filter(|&block| cfg.successors[block].len() > 1) {
            let switch = cfg.blocks[block].terminator();
            if switch.opcode() == Opcode::Switch {
                let mut only: FxHashMap<Block, Option<Value>> = [(switch.successor(0), None)].into_iter().collect();
                for (value, target) in switch.cases() {
                    only.entry(target).and_modify(|known| *known = None).or_insert(Some(value));
                }
                cases.extend(cfg.successors[block].iter().filter_map(|&to| Some((to, only[&cfg.destination(to)]?))));
            }
        }
        Self { dominators: Dominators::new(cfg), known: FxHashMap::default(), learnt: Vec::new(), cases }
    }

    /// Something simpler that the value with this number equals in the block.
    pub fn about(&self, number: NodeId, block: BlockId) -> Option<NodeId> {
        let mut latest = self.known.get(&number)?.iter().rev().take(MAX_FACTS_PER_VALUE);
        latest.find(|&&(from, _)| self.dominators.dominates(from, block)).map(|&(_, equal)| equal)
    }

    pub fn count(&self) -> usize {
        self.learnt.len()
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for number in self.learnt.drain(count..) {
            self.known.entry(number).or_default().pop();
        }
    }

    /// Learns from the edge into a block that has only one. `truth` holds the constants false and true.
    pub fn enter(&mut self, block: BlockId, program: &mut Program, numbering: &Numbering, truth: [NodeId; 2]) {
        let [from] = program.cfg.predecessors[block][..] else { return };
        let Some(branch) = program.body(from).next_back().filter(|_| program.cfg.successors[from].len() > 1) else {
            return;
        };
        let operand = |id, index: usize| numbering.source[numbering.slots[program.slots_of(id).start + index]];
        let mut equal = SmallVec::<[(NodeId, NodeId); 4]>::new();
        let terminator = program.nodes[branch].value;
        if let Some(&case) = self.cases.get(&block) {
            let tested = operand(branch, 0);
            equal.push((tested, program.intern(case)));
        } else if terminator.condition().is_some() {
            let mut parts = vec![(operand(branch, 0), terminator.successor(0) == program.cfg.destination(block))];
            for _ in 0..MAX_PARTS {
                let Some((part, holds)) = parts.pop() else { break };
                equal.push((part, truth[usize::from(holds)]));
                let is = |index, value: bool| operand(part, index) == truth[usize::from(value)];
                match (program.nodes[part].kind, holds) {
                    (Kind::Pure(Op::Plain(Opcode::And, _)), true) | (Kind::Pure(Op::Plain(Opcode::Or, _)), false) => {
                        parts.extend([(operand(part, 0), holds), (operand(part, 1), holds)]);
                    }
                    (Kind::Pure(Op::Plain(Opcode::Select, _)), _) if is(1 + usize::from(holds), !holds) => {
                        parts.extend([(operand(part, 0), holds), (operand(part, 2 - usize::from(holds)), holds)]);
                    }
                    (Kind::Pure(Op::Plain(Opcode::Xor, _)), _) if is(1, true) => parts.push((operand(part, 0), !holds)),
                    (Kind::Pure(Op::Compare(predicate)), _) => {
                        let predicate = if holds { predicate } else { predicate.inverse() };
                        equal.extend(substitution(program, predicate, operand(part, 0), operand(part, 1)));
                    }
                    _ => {}
                }
            }
        }
        for (old, new) in equal.into_iter().filter(|&(old, _)| !program.nodes[old].value.is_constant()) {
            self.known.entry(numbering.number[old]).or_default().push((block, new));
            self.learnt.push(numbering.number[old]);
        }
    }
}

/// The constants false and true.
pub fn truth(function: &Function, program: &mut Program) -> [NodeId; 2] {
    [0, 1].map(|value| program.intern(function.integer(function.integer_type(1), value)))
}

/// Which side of a relation that holds may be replaced by the other: the later by the earlier.
fn substitution(program: &Program, relation: Predicate, a: NodeId, b: NodeId) -> Option<(NodeId, NodeId)> {
    let age = |id: NodeId| (!program.nodes[id].value.is_constant(), program.nodes[id].order, id);
    let (old, new) = if age(a) > age(b) { (a, b) } else { (b, a) };
    let value = program.nodes[new].value;
    let may_replace = match relation {
        Predicate::EQ if value.is_null_pointer() => program.nodes[old].value.opcode() != Opcode::Alloca,
        Predicate::EQ => value.as_integer().is_some() || value.ty().is_integer() && !value.is_constant(),
        Predicate::OEQ => value.as_float().is_some_and(|number| (number as f32).is_normal()),
        _ => false,
    };
    (may_replace && old != new).then_some((old, new))
}
