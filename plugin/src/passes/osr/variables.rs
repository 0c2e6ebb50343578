//! Finds induction variables as the strongly connected components of the SSA graph (figure A.5).

use rustc_hash::FxHashSet;

use crate::OrderedSet;
use crate::algo::scc;
use crate::llvm::{Block, Flags, Function, Opcode, Value};

/// What an operand of a member is to its variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Member(usize),
    /// An index into the variable's inputs.
    Input(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Phi,
    /// With this condition; the slots are its two arms.
    Select(Value),
    /// The slots are a member and a step.
    Increase,
    Decrease,
}

pub struct Member {
    pub value: Value,
    pub role: Role,
    pub slots: Vec<Slot>,
}

/// A value that enters the component from outside.
#[derive(Clone, Copy)]
pub enum Input {
    Start(Value),
    /// With the bytes in one unit of a pointer's step, or 1.
    Step(Value, u64),
}

/// The cycle of an induction variable. Every variable that is reduced from it has the same one.
pub struct Shape {
    /// In reverse postorder.
    pub members: Vec<Member>,
    pub inputs: Vec<Input>,
    /// The last instruction that dominates all members. What is available there is a region constant.
    pub anchor: Value,
    /// `NSW` and `NUW`, where all increments have them.
    pub flags: Flags,
}

/// A strongly connected component of the SSA graph.
pub enum Component {
    Variable(Shape),
    Other(OrderedSet<Value>),
}

/// Each after those that it reads.
pub fn components(function: &Function) -> impl Iterator<Item = Component> {
    let instructions = function.reverse_postorder().into_iter().flat_map(|block| block.instructions());
    let nodes: OrderedSet<_> = instructions.filter(|&each| may_take_part(each)).collect();
    let operands = |node: usize| nodes[node].operands().filter_map(|operand| nodes.get_index_of(&operand));
    scc::components(nodes.len(), operands).into_iter().map(move |component| {
        let members: OrderedSet<_> = component.iter().map(|&node| nodes[node]).collect();
        let shape = if members.len() > 1 { Shape::of(function, &members) } else { None };
        shape.map_or(Component::Other(members), Component::Variable)
    })
}

fn may_take_part(instruction: Value) -> bool {
    const KINDS: [Opcode; 8] = [
        Opcode::PHI,
        Opcode::Select,
        Opcode::Add,
        Opcode::Sub,
        Opcode::Mul,
        Opcode::Shl,
        Opcode::Or,
        Opcode::GetElementPtr,
    ];
    let (ty, opcode) = (instruction.ty(), instruction.opcode());
    (ty.scalar().is_integer() && ty.bits() > 1 || ty.is_plain_pointer())
        && (KINDS.contains(&opcode) || matches!(opcode, Opcode::SExt | Opcode::ZExt | Opcode::Trunc))
}

/// `add`, or an `or` that is one.
pub fn is_addition(instruction: Value) -> bool {
    instruction.opcode() == Opcode::Add || instruction.flags().contains(Flags::DISJOINT)
}

/// The promises of an instruction not to wrap.
pub fn promises(instruction: Value) -> Flags {
    let both = Flags::NSW | Flags::NUW;
    if instruction.flags().contains(Flags::DISJOINT) { both } else { instruction.flags() & both }
}

impl Shape {
    fn of(function: &Function, values: &OrderedSet<Value>) -> Option<Self> {
        let (mut members, mut inputs, mut flags) = (Vec::new(), Vec::new(), Flags::NSW | Flags::NUW);
        let mut slot = |input: Input| {
            let (Input::Start(value) | Input::Step(value, _)) = input;
            values.get_index_of(&value).map(Slot::Member).unwrap_or_else(|| {
                inputs.push(input);
                Slot::Input(inputs.len() - 1)
            })
        };
        for &value in values {
            let mut update = |role, previous: usize, scale| {
                let slots = vec![
                    slot(Input::Start(value.operand(previous))),
                    slot(Input::Step(value.operand(1 - previous), scale)),
                ];
                flags = flags & promises(value);
                matches!(slots[..], [Slot::Member(_), Slot::Input(_)]).then_some((role, slots))
            };
            let (role, slots) = match value.opcode() {
                Opcode::Sub => update(Role::Decrease, 0, 1)?,
                Opcode::GetElementPtr
                    if value.operand_count() == 2 && value.operand(1).ty() == function.index_type() =>
                {
                    update(Role::Increase, 0, function.lowering().index_scale(value, 1)?)?
                }
                _ if is_addition(value) => update(Role::Increase, usize::from(!values.contains(&value.operand(0))), 1)?,
                Opcode::PHI => (Role::Phi, value.operands().map(|input| slot(Input::Start(input))).collect()),
                Opcode::Select => (
                    Role::Select(value.operand(0)),
                    value.operands().skip(1).map(|arm| slot(Input::Start(arm))).collect(),
                ),
                _ => return None,
            };
            members.push(Member { value, role, slots });
        }
        let anchor = anchor(function, values)?;
        let is_constant = |&(Input::Start(value) | Input::Step(value, _)): &Input| function.dominates(value, anchor);
        let has_step = inputs.iter().any(|input| matches!(input, Input::Step(..)));
        (has_step && inputs.iter().all(is_constant)).then_some(Self { members, inputs, anchor, flags })
    }

    /// The one increment of a variable that has no other, and only one phi.
    pub fn only_step(&self) -> Option<usize> {
        let [phi, update] = &self.members[..] else { return None };
        let (Role::Phi, Role::Increase | Role::Decrease, Slot::Input(step)) =
            (phi.role, update.role, *update.slots.last()?)
        else {
            return None;
        };
        Some(step)
    }
}

/// The thesis asks what strictly dominates the first block. An irreducible region may also be entered elsewhere, so
/// this asks it of every block with a member.
fn anchor(function: &Function, members: &OrderedSet<Value>) -> Option<Value> {
    let blocks: FxHashSet<Block> = members.iter().filter_map(|member| member.block()).collect();
    let mut above = std::iter::successors(function.immediate_dominator(members[0].block()?), |&block| {
        function.immediate_dominator(block)
    });
    let block = above.find(|&block| blocks.iter().all(|&each| function.block_dominates(block, each)))?;
    block.insertion_point().map(|_| block.terminator())
}
