//! Keeps in registers the variables that live at fixed addresses, such as a window in a small array.
//!
//!     for (i...) { w[1] = a[i+1]; o[i] = w[1] - w[0]; w[0] = w[1]; }
//!  => if (w misses a and o) { w0 = w[0]; for (i...) { w1 = a[i+1]; o[i] = w1 - w0; w0 = w1; }  w[0] = w0; w[1] = w1; }
//!
//! Every iteration stores to each of them, so the loads before the loop and the stores after it touch only what the
//! original does. Nothing in the loop can see the difference: it runs to its end, waits for no thread, and its other
//! accesses are known or tested to miss them.

use super::exits;
use super::readable::place;
use super::trial::Trial;
use crate::llvm::{Function, Loop, Opcode, Scev, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::guard::Guard;
use crate::passes::esr::emit::surgery::{Builder, Outline};
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest::Nest;
use crate::passes::esr::read::overlap;
use crate::passes::esr::read::span::{Comparisons, Span};
use crate::{OrderedMap, OrderedSet};

/// Each adds one load and one store. A window of 11 by 11 fits.
const MAX_VARIABLES: usize = 128;

/// The loop copies one such variable into another, or keeps an element of an array in one.
pub fn is_wanted(function: &Function, inner: Loop) -> bool {
    let body = inner.instructions(function);
    let is_fixed = |access: &&Value| access.address().is_some_and(|at| exits::seems_fixed(function, inner, at));
    let shifts = body.iter().filter(|each| each.opcode() == Opcode::Store && each.operand(0).opcode() == Opcode::Load);
    let shifted: Vec<_> = shifts.filter(is_fixed).filter_map(|&store| place(function, store)).collect();
    let is_read_back = |&load: &Value| place(function, load).is_some_and(|at| shifted.contains(&at));
    shifted.len() > 1 && body.iter().filter(|each| each.opcode() == Opcode::Load).any(is_read_back)
}

/// The accesses to each fixed address that every iteration stores to, where they all move one type.
fn find(nest: &Nest) -> OrderedMap<Scev, Vec<Value>> {
    let evolution = nest.function.evolution();
    let mut found = OrderedMap::<Scev, Vec<Value>>::default();
    for &access in nest.body.iter().filter(|each| each.is_simple_access()) {
        let address = access.address().and_then(|address| evolution.of(address));
        if let Some(address) = address.filter(|&at| at.ty().is_plain_pointer() && nest.is_known_at(at, 0)) {
            found.entry(address).or_default().push(access);
        }
    }
    found.retain(|_, accesses| {
        let ty = accesses[0].accessed_type();
        (ty.is_integer() || ty.is_float() || ty.is_pointer())
            && accesses.iter().all(|each| each.accessed_type() == ty)
            && accesses.iter().any(|&each| each.opcode() == Opcode::Store && nest.is_certain(each))
    });
    found
}

/// What must be tested for no other access to meet a variable. None if one does, or may and cannot be tested.
fn comparisons(nest: &Nest, variables: &OrderedMap<Scev, Vec<Value>>) -> Option<Comparisons> {
    let (function, evolution) = (nest.function, nest.function.evolution());
    let mut comparisons = Comparisons::default();
    let touches =
        |each: &&Value| (each.may_read_memory() || each.may_write_memory()) && !overlap::is_only_a_promise(**each);
    let others: Vec<_> = nest.body.iter().filter(touches).copied().collect();
    for (&address, own) in variables {
        let size = function.size_of(own[0].accessed_type());
        for &other in others.iter().filter(|other| !own.contains(other)) {
            if !other.is_simple_access() {
                let is_harmless = library::errors(function, other).is_some()
                    && !own.iter().any(|&each| library::may_be_errno(function, each));
                is_harmless.then_some(())?;
                continue;
            }
            let other_size = function.size_of(other.accessed_type());
            if let Some(gap) = evolution.sub(evolution.of(other.address()?)?, address).and_then(Scev::as_integer) {
                let is_apart = gap >= size as i64 || gap <= -(other_size as i64);
                (is_apart && !other.accessed_type().is_scalable()).then_some(())?;
            } else if own.iter().any(|&each| nest.trust.may_share_memory(other, each)) {
                // Types prove nothing here: the variable's last store moves past those that may reuse its memory.
                comparisons.add(nest, Span::at(nest, address, size)?, Span::of_access(nest, other)?);
            }
        }
    }
    Some(comparisons)
}

/// None if the copy has become unusable.
pub fn promote(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let Ok(nest) = Nest::read(function, trial.copy) else { return Some(()) };
    let variables = find(&nest);
    if variables.is_empty() || variables.len() > MAX_VARIABLES {
        return Some(());
    }
    let Some(tests) = comparisons(&nest, &variables).and_then(|all| all.tests(&nest, 0, usize::MAX)) else {
        trial.decline(Declined::MayBeOverwritten);
        return Some(());
    };
    let outline = Outline::of(function, trial.copy)?;
    let addresses: Vec<_> = function.edit(|editor| {
        let build = Builder { function, editor };
        let mut guard = Guard::before(build, &nest, trial.fork);
        guard.require_assumptions();
        tests.iter().for_each(|test| _ = guard.require_apart(test));
        guard.take(0).inspect(|&condition| trial.require(build, condition));
        variables.keys().map(|&address| build.expand(address)).collect()
    });
    drop(nest);
    trial.gate();
    let slots: OrderedSet<_> = function.edit(|editor| {
        let build = Builder { function, editor };
        let after = build.block_on_exit(&outline, "esr.variables");
        let each = addresses.iter().zip(variables.values());
        each.map(|(&address, accesses)| move_to_slot(build, address, accesses, [trial.fork, after.terminator()]))
            .collect()
    });
    function.promote_slots(&Vec::from_iter(slots));
    trial.canonicalise()?;
    trial.sweep();
    trial.unblocks_vectoriser = true;
    trial.steps.push("kept its variables in registers");
    Some(())
}

/// Points the accesses at a new stack slot, which is filled before the one instruction and emptied before the other.
fn move_to_slot(build: Builder, address: Value, accesses: &[Value], [before, after]: [Value; 2]) -> Value {
    let ty = accesses[0].accessed_type();
    let alignment = accesses.iter().map(Value::alignment).min().expect("a variable is stored to");
    let slot = build.stack_slot(ty, 1, alignment);
    build.insert_before(before);
    // Neither access gets a tag, which might hold only within one call of an inlined routine.
    build.store(build.load(ty, address, alignment), slot, alignment);
    build.insert_before(after);
    build.store(build.load(ty, slot, alignment), address, alignment);
    accesses.iter().for_each(|&each| build.set_operand(each, usize::from(each.opcode() == Opcode::Store), slot));
    slot
}
