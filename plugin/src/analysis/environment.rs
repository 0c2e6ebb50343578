//! The floating-point environment: the rounding mode, the exception flags and the traps.
//!
//! Without `strictfp`, which flang never writes, nothing in the IR ties arithmetic to it. Equal operations on either
//! side of a change are then different values, and one that moves raises its flag at another time.
//!
//! A function that is only declared is taken to leave the environment as it found it. Fortran requires that of a
//! procedure, and C of any call outside `FENV_ACCESS`, which is `strictfp`.

use std::ffi::CStr;

use crate::OrderedSet;
use crate::llvm::{Block, Function, Opcode, Remark, Value};

/// What reads the flags, or changes any part of the environment.
#[rustfmt::skip]
const ACCESSORS: &[&CStr] = &[
    c"fesetround", c"fesetenv", c"fegetenv", c"feholdexcept", c"feupdateenv", c"fesetmode", c"feclearexcept",
    c"fesetexcept", c"feraiseexcept", c"fetestexcept", c"fegetexceptflag", c"fesetexceptflag", c"feenableexcept",
    c"fedisableexcept", c"_FortranAfeclearexcept", c"_FortranAferaiseexcept", c"_FortranAfetestexcept",
    c"_FortranAfeenableexcept", c"_FortranAfedisableexcept", c"_FortranASetUnderflowMode", c"llvm.set.rounding",
    c"llvm.reset.fpenv", c"llvm.reset.fpmode", c"llvm.set.fpenv.i32", c"llvm.set.fpenv.i64", c"llvm.set.fpenv.i256",
    c"llvm.get.fpenv.i32", c"llvm.get.fpenv.i64", c"llvm.get.fpenv.i256", c"llvm.set.fpmode.i32",
    c"llvm.set.fpmode.i64", c"llvm.x86.sse.ldmxcsr", c"llvm.x86.sse.stmxcsr", c"llvm.aarch64.set.fpcr",
    c"llvm.aarch64.set.fpsr", c"llvm.aarch64.get.fpsr",
];

/// The functions that are followed from the accessors to their callers. Beyond that, any function may be one.
const MAX_CALLERS: usize = 4096;

/// False, with a remark, where the function computes in floating point and may meet more than one environment.
pub fn is_steady(function: &Function) -> bool {
    let computes = || function.blocks().iter().flat_map(Block::instructions).any(is_sensitive);
    if !is_accessed_by(function) || !computes() {
        return true;
    }
    let message = "not changed: the function, or one that it calls, uses the floating-point flags or sets a mode";
    function.remark(|| Remark::missed("FloatingPointEnvironment", function.entry().terminator(), message));
    false
}

/// The instruction may round, or raise a flag.
pub fn is_sensitive(instruction: Value) -> bool {
    use Opcode as O;
    match instruction.opcode() {
        O::FAdd | O::FSub | O::FMul | O::FDiv | O::FRem | O::FCmp => true,
        O::FPToUI | O::FPToSI | O::UIToFP | O::SIToFP | O::FPTrunc | O::FPExt => true,
        O::Call | O::Invoke => instruction.operands().any(|operand| operand.ty().scalar().is_float()),
        _ => false,
    }
}

fn is_accessed_by(function: &Function) -> bool {
    let mut accessors: OrderedSet<_> = ACCESSORS.iter().filter_map(|name| function.sibling(name)).collect();
    for next in 0..MAX_CALLERS {
        let Some(&accessor) = accessors.get_index(next) else { return false };
        accessors.extend(accessor.calls().into_iter().filter_map(Value::routine));
        if accessors.contains(&function.routine()) {
            return true;
        }
    }
    true
}
