//! Keeps the back end from hoisting the copies out of their loop again.
//!
//! Its code motion does not count the registers that calls destroy, so it would undo the pass. It cannot hoist what
//! seems to vary: the copies' operand goes round the loop through an empty `asm`, which costs no instruction.

use crate::analysis::pressure::{Machine, Pressure};
use crate::llvm::{Block, Editor, Function, Loop, Opcode, Value};
use crate::{OrderedMap, OrderedSet};

/// With fewer copies of one operand, a pin costs more moves than it saves spills.
const MIN_COPIES: usize = 4;

pub struct Pin {
    header: Block,
    latches: Vec<Block>,
    /// One of the copies, and the place of the operand in it.
    model: (Value, usize),
    users: Vec<Value>,
}

/// Each pin comes after those whose loops dominate its own.
pub fn plan(function: &Function, copies: &[Value]) -> Vec<Pin> {
    let machine = Machine::of(function, None);
    let mut groups = OrderedMap::<(Loop, Value), Vec<(Value, usize)>>::default();
    for &copy in copies {
        let Some(within) = copy.block().and_then(|block| function.loop_of(block)) else { continue };
        let is_held = |operand: Value| !operand.is_constant() && !function.lowering().is_frame_address(operand);
        if let Some(index) = copy.operands().position(|operand| is_held(operand) && machine.fits_general(operand.ty()))
            && copy.operands().all(|operand| !within.defines(function, operand))
            && within.header.insertion_point().is_some()
        {
            groups.entry((within, copy.operand(index))).or_default().push((copy, index));
        }
    }
    groups.retain(|_, copies| copies.len() >= MIN_COPIES);
    // In a Windows exception handler the `asm` would have to name its funclet.
    let is_funclet =
        |block: &Block| block.is_landing_pad() && block.instructions().iter().any(|each| each.ty().is_token());
    if groups.is_empty() || function.blocks().iter().any(is_funclet) {
        return Vec::new();
    }
    let order: OrderedSet<_> = function.reverse_postorder().into_iter().collect();
    groups.sort_by_cached_key(|(within, _), _| order.get_index_of(&within.header));
    groups.iter().filter_map(|(&(within, operand), copies)| pin(function, within, operand, copies)).collect()
}

fn pin(function: &Function, within: Loop, operand: Value, copies: &[(Value, usize)]) -> Option<Pin> {
    let is_below = |user: &Value| user.block().is_some_and(|block| function.block_dominates(within.header, block));
    // Arithmetic with a counter must go on seeing an invariant, for the sake of strength reduction.
    let may_follow = |user: &Value| match user.opcode() {
        Opcode::Load | Opcode::Store | Opcode::Ret => true,
        Opcode::Call | Opcode::Invoke => user.intrinsic().is_empty(),
        Opcode::PHI | Opcode::Other => false,
        _ => {
            copies.iter().any(|copy| copy.0 == *user)
                || user.operands().all(|each| each == operand || each.is_constant())
        }
    };
    let (users, others): (Vec<_>, _) = operand.users().into_iter().filter(is_below).partition(may_follow);
    // Were the pin spilled, every iteration would load and store it. While the original is needed, they take a
    // register each.
    let demand = Pressure::of_loop(function, within, None)?.overall(function.target().register_class(operand.ty(), 1));
    let latches = within.header.predecessors().into_iter().filter(|&from| within.contains(function, from)).collect();
    let has_register = demand.free_across_calls() >= i32::from(!others.is_empty());
    has_register.then_some(Pin { header: within.header, latches, model: copies[0], users })
}

pub fn apply(editor: &Editor, Pin { header, latches, model, users }: &Pin) {
    let operand = model.0.operand(model.1);
    let phi = editor.phi(*header, operand.ty());
    editor.insert_before(header.insertion_point().expect("checked when planned"));
    let pinned = editor.opaque_copy(phi);
    editor.set_name(pinned, "pinned");
    for from in header.predecessors() {
        editor.add_incoming(phi, if latches.contains(&from) { pinned } else { operand }, from);
    }
    for &user in users {
        let places = (0..user.operand_count()).filter(|&index| user.operand(index) == operand);
        places.for_each(|index| editor.set_operand(user, index, pinned));
    }
}
