//! The operations that have a vector form with the same bits, and how it is built.

use crate::analysis::loops::DONE;
use crate::llvm::{Block, Function, Opcode, Type, Value};
use crate::passes::esr::declined::Obstacle;
use crate::passes::esr::emit::surgery::Builder;
use crate::passes::esr::read::library;
use crate::passes::esr::read::trust;

/// The intrinsics that have a vector form whose only type is that of their first argument.
#[rustfmt::skip]
const LANEWISE: &[&str] = &[
    "llvm.fabs", "llvm.sqrt", "llvm.fma", "llvm.fmuladd", "llvm.minnum", "llvm.maxnum", "llvm.minimum", "llvm.maximum",
    "llvm.copysign", "llvm.floor", "llvm.ceil", "llvm.trunc", "llvm.round", "llvm.roundeven", "llvm.nearbyint", "llvm.rint",
    "llvm.smin", "llvm.smax", "llvm.umin", "llvm.umax", "llvm.abs", "llvm.ctpop", "llvm.bswap", "llvm.fshl", "llvm.fshr",
    "llvm.sadd.sat", "llvm.uadd.sat", "llvm.ssub.sat", "llvm.usub.sat", "llvm.arithmetic.fence",
];

pub fn fits_a_lane(ty: Type) -> bool {
    ty.is_plain_pointer() || ty.is_integer() && ty.bits() <= 64 || ty.is_float() && matches!(ty.bits(), 32 | 64)
}

/// The instruction only tells LLVM something, and may be left out.
pub fn is_promise(each: Value) -> bool {
    matches!(each.intrinsic(), "llvm.assume" | "llvm.experimental.noalias.scope.decl")
}

pub fn is_lanewise(call: Value) -> bool {
    LANEWISE.contains(&call.intrinsic())
}

/// The division that gives a select one of its values and nothing else. The back end puts it behind a branch again,
/// so the original does not make it otherwise.
pub fn guarded_division(select: Value, arm: usize) -> Option<Value> {
    let division = select.operand(arm);
    (division.opcode() == Opcode::FDiv && division.users() == [select]).then_some(division)
}

/// Refuses an instruction that cannot run in lanes, not even one lane after the other.
pub fn check(function: &Function, each: Value) -> Result<(), Obstacle> {
    use Opcode as O;
    let (opcode, ty) = (each.opcode(), if each.is_simple_access() { each.accessed_type() } else { each.ty() });
    let is_listed = opcode.is_binary()
        || opcode.is_cast()
        || matches!(
            opcode,
            O::PHI
                | O::Load
                | O::Store
                | O::Call
                | O::Select
                | O::FNeg
                | O::ICmp
                | O::FCmp
                | O::Freeze
                | O::GetElementPtr
        );
    if !is_listed
        || each.is_marker()
        || trust::is_own(each)
        || !fits_a_lane(ty)
        || !each.operands().all(|operand| fits_a_lane(operand.ty()))
    {
        return Err(Obstacle::Operation);
    }
    // A vector of them must lie in memory as an array does.
    let size = function.size_of(ty);
    if each.is_simple_access() && (!size.is_power_of_two() || !ty.is_pointer() && u64::from(ty.bits()) != 8 * size) {
        return Err(Obstacle::Operation);
    }
    // For vectors the back end goes through a signed conversion, which traps on large values.
    let may_overflow = opcode == O::FPToUI && ty.bits() > 32;
    // Without AVX, it folds an unaligned load into the rounding to integers, which faults on it.
    let may_fault = matches!(each.intrinsic(), "llvm.rint" | "llvm.lrint") && function.target().vector_bits() <= 128;
    // And it converts an unsigned zero by a subtraction, which gives a negative one when rounding is downward.
    let may_differ = opcode == O::UIToFP && trust::may_round_one_way(function);
    if may_overflow || may_fault || may_differ || trust::may_raise(each) && function.target().has_inexact_vectors() {
        return Err(Obstacle::NoVectors);
    }
    Ok(())
}

/// The instruction on other scalars, without what was promised only where it stood.
pub fn repeat(build: Builder, each: Value, operands: &[Value]) -> Value {
    let copy = build.copy(each, operands);
    build.drop_context_facts(copy);
    build.forget_scopes(copy);
    copy
}

pub fn reversed(build: Builder, vector: Value) -> Value {
    build.shuffle(vector, vector, &(0..vector.ty().lanes()).rev().map(Some).collect::<Vec<_>>())
}

/// The instruction's operation on vectors.
pub fn widen(build: Builder, each: Value, operands: &[Value], lanes: u32) -> Value {
    build.locate_at(each);
    match each.opcode() {
        Opcode::Select => build.select(operands[0], operands[1], operands[2]),
        Opcode::FNeg => build.negate(operands[0]),
        Opcode::Freeze => build.freeze(operands[0]),
        Opcode::ICmp | Opcode::FCmp => build.compare(each.predicate(), operands[0], operands[1]),
        Opcode::Call if each.intrinsic() == "llvm.abs" => {
            build.call_intrinsic("llvm.abs", &[operands[0], build.truth(false)])
        }
        Opcode::Call => build.call_intrinsic(each.intrinsic(), operands),
        // The back end would go through a signed conversion of the same width, which traps on large values.
        Opcode::FPToUI if each.ty().bits() == 32 => {
            let long = build.cast(Opcode::FPToSI, operands[0], each.ty().with_bits(64).vector(lanes));
            build.cast(Opcode::Trunc, long, each.ty().vector(lanes))
        }
        opcode if opcode.is_cast() => build.cast(opcode, operands[0], each.ty().vector(lanes)),
        opcode => build.binary(opcode, operands[0], operands[1]),
    }
}

/// Keeps this pass, the vectoriser and the unroller away from a new loop.
pub fn finish_loop(build: Builder, latch: Block) {
    [DONE, "llvm.loop.isvectorized", "llvm.loop.unroll.disable"]
        .into_iter()
        .for_each(|hint| build.set_loop_hint(latch, hint, 1));
}

/// A call that may run in any order with the others, but for `errno`.
pub fn is_harmless_call(function: &Function, call: Value) -> bool {
    let is_pure = !call.may_read_memory() && !call.has_side_effects();
    call.callee().is_some() && (is_pure || library::errors(function, call).is_some())
}

/// The operands, without a call's callee.
pub fn inputs(each: Value) -> impl Iterator<Item = Value> {
    each.operands().take(if each.opcode() == Opcode::Call { each.argument_count() } else { each.operand_count() })
}
