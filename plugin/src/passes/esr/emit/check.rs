//! `esr<check>`: the program compares each kept value with one computed afresh, and aborts if they differ.
//!
//! The fresh value comes from volatile loads, so that no promise of the source, such as `restrict`, lets LLVM take it
//! from anywhere but memory. Everything built here is marked as the pass's own, and so sways no later decision.

use super::surgery::Builder;
use crate::llvm::{Opcode, Predicate, Type, Value};
use crate::passes::esr::read::library;
use crate::passes::esr::read::trust::mark_own;

const STANDARD_ERROR: i64 = 2;

/// Builds `compute` so that it leaves `errno` as it was.
pub fn keeping_errno<R>(build: Builder, compute: impl FnOnce() -> R) -> R {
    if !library::has_errno_address(build.function) {
        return compute();
    }
    let address = mark_own(&build, build.errno_address());
    let before = fresh(build, build.load(build.function.integer_type(32), address, 4));
    let result = compute();
    fresh(build, build.store(before, address, 4));
    result
}

/// Makes a load or a store happen as it stands.
pub fn fresh(build: Builder, access: Value) -> Value {
    build.make_volatile(access);
    mark_own(&build, access)
}

pub fn is_comparable(ty: Type) -> bool {
    !ty.is_scalable() && (ty.scalar().is_integer() || ty.scalar().is_float() || ty.scalar().is_pointer())
}

/// Aborts, naming the source line of `origin`, unless the two are equal or are both NaNs.
pub fn compare(build: Builder, kept: Value, afresh: Value, origin: Value) {
    let [kept, afresh] = [kept, afresh].map(|value| build.freeze(value));
    let branch = build.when(differ(build, kept, afresh), "esr.mismatch", || {
        if library::has_errno_address(build.function) {
            report(build, kept, afresh, origin);
            mark_own(&build, build.call_library("abort", &[], 0));
        } else {
            mark_own(&build, build.call_library("llvm.trap", &[], 0));
        }
    });
    build.mark_unlikely(branch, 0);
}

fn differ(build: Builder, a: Value, b: Value) -> Value {
    let differs = if a.ty().scalar().is_float() {
        // Zeros of either sign count as equal: `fmax` may give either.
        let is_number = |value| build.compare(Predicate::OEQ, value, value);
        build.all([build.compare(Predicate::UNE, a, b), build.binary(Opcode::Or, is_number(a), is_number(b))])
    } else {
        build.compare(Predicate::NE, a, b)
    };
    if a.ty().is_vector() { build.any_lane(differs) } else { differs }
}

fn report(build: Builder, kept: Value, afresh: Value, origin: Value) {
    let function = build.function;
    let place = match origin.file() {
        Some(file) if origin.line() > 0 => format!("{file}:{}", origin.line()),
        _ => format!("{} (build with -g for the line)", function.name()),
    };
    let ([kept, afresh], format) = ([kept, afresh].map(|value| printable(build, value)), conversion(kept));
    let message = format!(
        "%s: semel-esr<check>: a kept value is {format}, but computed afresh it is {format}. \
         Either arrays overlap that the source says do not, or Semel is at fault.\n"
    );
    let stream = function.integer(function.integer_type(32), STANDARD_ERROR);
    let arguments = [stream, build.string_constant(&message), build.string_constant(&place), kept, afresh];
    mark_own(&build, build.call_library("dprintf", &arguments, 2));
}

fn conversion(value: Value) -> &'static str {
    match value.ty().scalar() {
        ty if ty.is_float() => "%.17g",
        ty if ty.is_pointer() => "%#llx",
        _ => "%lld",
    }
}

/// As a `double` or a `long long`; of a vector, the first lane.
fn printable(build: Builder, value: Value) -> Value {
    let (function, ty) = (build.function, value.ty().scalar());
    let value = if value.ty().is_vector() { build.first_lane(value) } else { value };
    let (narrows, long) = (ty.bits() > 64, function.integer_type(64));
    if ty.is_float() {
        build.cast(if narrows { Opcode::FPTrunc } else { Opcode::FPExt }, value, function.double_type())
    } else if ty.is_pointer() {
        build.cast(Opcode::PtrToInt, value, long)
    } else {
        build.cast(if narrows { Opcode::Trunc } else { Opcode::SExt }, value, long)
    }
}
