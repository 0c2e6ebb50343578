//! Inlines the helpers that LLVM found too large, and promotes the temporaries through which they return structs.
//!
//!     for (i...) { Flux w = flux(a+i-1), e = flux(a+i); o[i] = w.mass - e.mass; }
//!  => for (i...) o[i] = (the mass from a[i-1], a[i]) - (the mass from a[i], a[i+1]);
//!
//! LLVM's own inliner does the work, on calls that it refuses for their size alone. A temporary whose lifetime starts
//! and ends within an iteration holds nothing outside it, so the copy may have one of its own, which no call sees.

use rustc_hash::FxHashMap;

use super::readable::base_and_offset;
use super::trial::Trial;
use crate::OrderedSet;
use crate::analysis::arguments;
use crate::llvm::{Function, Loop, Opcode, Value};
use crate::passes::esr::declined::Declined;
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::nest;
use crate::passes::esr::read::trust::Trust;

/// The most instructions that are inlined into one loop, and the most calls.
const MAX_INLINED: usize = 2048;
const MAX_CALLS: usize = 64;

fn helper_body(function: &Function, each: Value) -> Option<Vec<Value>> {
    let is_call = matches!(each.opcode(), Opcode::Call | Opcode::Invoke) && !each.is_special_call();
    let routine = is_call.then(|| each.called())??;
    function.inlinable_body(each).filter(|_| !arguments::is_noted(routine))
}

/// How many instructions inlining would add to this body. An error if nothing may be moved across some instruction
/// even then.
pub fn growth(function: &Function, body: &[Value]) -> Result<usize, Declined> {
    let (mut waiting, mut added, mut calls) = (body.to_vec(), 0, 0);
    while let Some(each) = waiting.pop() {
        let Some(mut inside) = helper_body(function, each) else {
            nest::check_instructions(function, &[each])?;
            continue;
        };
        // Slots of a fixed size move to the caller's entry.
        let is_slot = |each: &Value| each.opcode() == Opcode::Alloca && each.operand(0).is_constant();
        inside.retain(|each| !each.is_debug_marker() && !is_slot(each) && each.opcode() != Opcode::Ret);
        (added, calls) = (added + inside.len(), calls + 1);
        if added > MAX_INLINED || calls > MAX_CALLS {
            return Err(Declined::Budget("the helpers inlined into one loop"));
        }
        waiting.append(&mut inside);
    }
    Ok(added)
}

/// None if the copy has become unusable.
pub fn inline(trial: &mut Trial) -> Option<()> {
    let function = trial.function;
    let body = trial.copy.instructions(function);
    let is_needed = trial.inlines || nest::check_instructions(function, &body).is_err();
    if !is_needed || !growth(function, &body).is_ok_and(|added| added > 0) {
        return Some(());
    }
    own_temporaries(function, trial.copy, trial.fork);
    for _ in 0..MAX_CALLS {
        (function.loop_of(trial.copy.header) == Some(trial.copy)).then_some(())?;
        let calls = trial.copy.instructions(function).into_iter().filter(|&each| helper_body(function, each).is_some());
        let calls: Vec<_> = calls.collect();
        if calls.is_empty() {
            break;
        }
        calls.into_iter().all(|call| function.inline(call)).then_some(())?;
    }
    function.edit(|editor| editor.remove_unreachable_blocks());
    function.split_slots();
    trial.canonicalise()?;
    weaken_tags(function, trial.copy);
    trial.unblocks_vectoriser = true;
    trial.steps.push("inlined its helpers");
    trial.fold()
}

/// The slots whose lifetime starts and ends in every iteration, with all their uses in the loop in between.
fn temporaries(function: &Function, inner: Loop, body: &[Value]) -> OrderedSet<Value> {
    let marker = |name: &str, slot: Value| {
        let mut all = body.iter().filter(|each| each.intrinsic() == name && each.operands().any(|part| part == slot));
        all.next().copied().filter(|_| all.next().is_none())
    };
    let is_temporary = |&slot: &Value| {
        let (Some(start), Some(end)) = (marker("llvm.lifetime.start", slot), marker("llvm.lifetime.end", slot)) else {
            return false;
        };
        let is_whole = |marker: Value| marker.argument_count() == 1 || marker.operand(0).as_integer().is_some();
        is_whole(start)
            && slot.operand(0).is_constant()
            && function.dominates(start, end)
            && inner.latch(function).is_some_and(|latch| function.block_dominates(home(end), latch))
    };
    let starts = body.iter().filter(|each| each.intrinsic() == "llvm.lifetime.start");
    starts
        .flat_map(|each| each.operands())
        .filter(|each| each.opcode() == Opcode::Alloca)
        .filter(is_temporary)
        .collect()
}

/// Gives the loop its own copy of each temporary that it reaches only by constant steps.
fn own_temporaries(function: &Function, inner: Loop, fork: Value) {
    let body = inner.instructions(function);
    let mut slots = temporaries(function, inner, &body);
    slots.retain(|&slot| is_private(function, inner, slot));
    function.edit(|editor| {
        let build = Builder { function, editor };
        let twin = |&slot: &Value| {
            build.insert_before(slot);
            (slot, build.copy(slot, &[]))
        };
        let twins: FxHashMap<_, _> = slots.iter().map(twin).collect();
        build.insert_before(fork);
        for &each in &body {
            for (index, operand) in each.operands().enumerate().collect::<Vec<_>>() {
                if !operand.ty().is_pointer() || inner.defines(function, operand) {
                    continue;
                }
                let (base, offset) = base_and_offset(function, operand);
                let Some(&twin) = twins.get(&base) else { continue };
                let address = if offset == 0 { twin } else { build.element_address(twin, build.index(offset), 1) };
                build.set_operand(each, index, address);
            }
        }
    });
}

/// No pointer into the slot reaches the loop but by constant steps, and none of its contents is seen after an exit.
fn is_private(function: &Function, inner: Loop, slot: Value) -> bool {
    let mut waiting = vec![slot];
    while let Some(pointer) = waiting.pop() {
        for user in pointer.users().into_iter().filter(|&user| !inner.defines(function, user)) {
            match function.loop_of(home(user)) {
                _ if user.is_marker() => {}
                // The original, or another loop that starts the lifetime for itself.
                Some(other) if !other.contains(function, inner.header) && restarts(function, other, slot, user) => {}
                _ if user.opcode() == Opcode::GetElementPtr && base_and_offset(function, user).0 == slot => {
                    waiting.push(user);
                }
                _ => return false,
            }
        }
    }
    true
}

fn restarts(function: &Function, other: Loop, slot: Value, user: Value) -> bool {
    let is_start = |each: &Value| each.intrinsic() == "llvm.lifetime.start" && other.defines(function, *each);
    let is_address = user.opcode() == Opcode::GetElementPtr;
    is_address || slot.users().into_iter().filter(is_start).any(|start| function.dominates(start, user))
}

/// LLVM's vectoriser would believe, across iterations, what flang says of one call of a helper.
fn weaken_tags(function: &Function, inner: Loop) {
    let tags = Trust::around(function, inner).lasting_tags(inner.instructions(function));
    function.edit(|editor| tags.into_iter().for_each(|(access, tag)| editor.set_metadata(access, "tbaa", tag)));
}
