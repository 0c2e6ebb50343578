//! Which loads may leave the conditions that guard them.
//!
//!     do k = 1, n;  if (rain(k) > 0) store(k) = ...      ! reads the descriptor of `store` under the guard
//!  => base = store%base;  do k = 1, n;  if (rain(k) > 0) base(k) = ...
//!
//! Either LLVM knows the address to be readable, or it lies in the descriptor of a Fortran dummy argument, which flang
//! does not mark. That is null if it is absent, and otherwise the page that it points into can be read; a test before
//! the loop sees that the load stays there. A scalar dummy looks like an empty array, which may point anywhere.
//! No code is copied but the loop. `descriptors.rs` moves the loads, and shows that no store changes them.

use super::exits;
use super::trial::Trial;
use crate::llvm::{Function, Loop, Opcode, Predicate, Value};
use crate::passes::esr::emit::surgery::{Builder, home};
use crate::passes::esr::read::library;
use crate::passes::esr::read::nest;
use crate::passes::esr::read::trust::{self, Trust};
use crate::{OrderedMap, OrderedSet};

/// No target protects memory in smaller pieces.
const PAGE: i64 = 4096;
/// The bytes in the descriptor of an array of the highest rank.
const MAX_DESCRIPTOR: i64 = 24 + 15 * 24;
/// The most constant steps that are looked through for the base of an address.
const MAX_STEPS: usize = 8;

/// The pointer that an address is a constant number of bytes from, and that number.
pub fn base_and_offset(function: &Function, address: Value) -> (Value, i64) {
    let step = |&(pointer, offset): &(Value, i64)| {
        function.constant_step(pointer).map(|(base, step)| (base, offset.wrapping_add(step)))
    };
    std::iter::successors(Some((address, 0)), step).take(MAX_STEPS).last().expect("the address itself")
}

/// The same for two accesses to one address, even if each loads its base anew.
pub fn place(function: &Function, access: Value) -> Option<(Value, bool, i64)> {
    let (base, offset) = base_and_offset(function, access.address()?);
    let is_loaded = base.opcode() == Opcode::Load;
    Some((if is_loaded { base.operand(0) } else { base }, is_loaded, offset))
}

/// A sanitiser would report a load that the source does not make.
fn is_sanitised(function: &Function) -> bool {
    let kinds = ["sanitize_address", "sanitize_hwaddress", "sanitize_memory", "sanitize_memtag", "sanitize_thread"];
    kinds.iter().any(|kind| function.has_attribute(kind))
}

/// The dummy argument whose descriptor the load reads, and how far into it.
fn in_dummy(function: &Function, load: Value) -> Option<(Value, i64)> {
    let (base, offset) = base_and_offset(function, load.operand(0));
    let end = offset.checked_add(function.size_of(load.ty()) as i64)?;
    let is_dummy = base.is_argument() && base.ty().is_plain_pointer() && trust::reads_own_descriptor(function, load);
    (is_dummy && offset >= 0 && end <= MAX_DESCRIPTOR).then_some((base, end))
}

/// LLVM knows that the load could be made before the loop. What the loop itself loads promises nothing there.
fn is_known(function: &Function, of: Loop, load: Value, before: Value) -> bool {
    let (base, _) = base_and_offset(function, load.operand(0));
    !of.defines(function, base) && function.is_readable(load.operand(0), load.ty(), load.alignment(), before)
}

/// The load may be made before the loop, once [`require_present`] has seen it.
pub fn may_leave_guard(function: &Function, of: Loop, load: Value, before: Value) -> bool {
    !is_sanitised(function) && (is_known(function, of, load, before) || in_dummy(function, load).is_some())
}

/// Leaves the loop to the original unless the dummy arguments that these loads read can be read.
pub fn require_present(trial: &mut Trial, loads: &[Value]) {
    let function = trial.function;
    let mut ends = OrderedMap::<Value, i64>::default();
    let doubtful = loads.iter().filter(|&&load| !is_known(function, trial.copy, load, trial.fork));
    for (dummy, end) in doubtful.filter_map(|&load| in_dummy(function, load)) {
        ends.entry(dummy).and_modify(|most| *most = end.max(*most)).or_insert(end);
    }
    if ends.is_empty() {
        return;
    }
    function.edit(|editor| {
        let build = Builder { function, editor };
        build.insert_before(trial.fork);
        for (&dummy, &end) in &ends {
            let address = build.cast(Opcode::PtrToInt, dummy, function.index_type());
            let place = build.plus(build.binary(Opcode::And, address, build.index(PAGE - 1)), -1);
            trial.require(build, build.compare(Predicate::ULT, place, build.index(PAGE - end)));
        }
    });
    trial.gate();
}

/// A counted loop makes, under a condition, a load that may leave it and that no store seems to change.
pub fn is_wanted(function: &Function, inner: Loop) -> bool {
    let (Some(latch), Some(before)) = (nest::sole_exit(function, inner), function.immediate_dominator(inner.header))
    else {
        return false;
    };
    let body = inner.instructions(function);
    let may_leave = |&load: &Value| {
        load.opcode() == Opcode::Load
            && !function.block_dominates(home(load), latch)
            && exits::seems_fixed(function, inner, load)
            && may_leave_guard(function, inner, load, before.terminator())
            && !body.iter().any(|&each| each.opcode() == Opcode::Store && each.address() == load.address())
    };
    body.iter().any(may_leave) && exits::seems_counted(function, inner, latch.terminator().operand(0))
}

/// For an instruction that now runs where it may not have, or on other values.
pub fn forget_promises(build: Builder, each: Value) {
    // A load's type still says which stores may change it.
    let twin = (each.opcode() == Opcode::Load).then(|| {
        build.insert_before(each);
        build.copy(each, &[])
    });
    build.drop_poison_flags(each);
    build.drop_context_facts(each);
    if let Some(twin) = twin {
        build.inherit_type_tags(each, &[twin]);
        build.erase(twin);
    }
}

/// Hoists out of a whole nest its readable loads that only its stores may change, and the arithmetic on them. Returns
/// each load with each store that must be tested to miss it.
pub fn hoist_from_nest(trial: &mut Trial) -> Vec<(Value, Value)> {
    let (function, top) = (trial.function, trial.copy);
    let (body, trust) = (top.instructions(function), Trust::around(function, top));
    if body.iter().any(|&each| trust::barrier(function, each).is_some()) || is_sanitised(function) {
        return Vec::new();
    }
    let (stores, calls): (Vec<_>, Vec<_>) =
        body.iter().copied().filter(Value::may_write_memory).partition(Value::is_simple_access);
    let may_change = |load: Value, call: Value| match library::errors(function, call) {
        Some(_) => library::may_be_errno(function, load),
        None => trust.may_alias(load, call),
    };
    let is_variable = |load| stores.iter().any(|&store| place(function, store) == place(function, load));
    let mut moved = OrderedSet::default();
    for &each in &body {
        let is_ready = each.operands().all(|operand| moved.contains(&operand) || !top.defines(function, operand));
        let may_move = || match each.opcode() {
            Opcode::Load => {
                is_known(function, top, each, trial.fork)
                    && !is_variable(each)
                    && !calls.iter().any(|&call| may_change(each, call))
            }
            Opcode::PHI => false,
            _ => {
                !each.may_read_memory()
                    && !each.is_marker()
                    && function.is_speculatable(each)
                    && !trust::may_raise(each)
            }
        };
        if is_ready && may_move() {
            moved.insert(each);
        }
    }
    trial.hoisted = moved.iter().copied().filter(|each| each.opcode() == Opcode::Load).collect();
    let pairs = trial.hoisted.iter().flat_map(|&load| stores.iter().map(move |&store| (load, store)));
    let suspects = pairs.filter(|&(load, store)| trust.may_alias(load, store)).collect();
    function.edit(|editor| {
        for &each in &moved {
            editor.move_before(each, trial.fork);
            forget_promises(Builder { function, editor }, each);
        }
    });
    suspects
}
