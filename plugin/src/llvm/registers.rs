//! What the calling convention and the back end do with registers and addresses.

use super::{Function, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("registers.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Function = crate::llvm::Function;

        fn architecture(function: &Function) -> String;
        fn targets_windows(function: &Function) -> bool;
        fn register_parts(function: &Function, ty: Type) -> u32;
        fn becomes_call(function: &Function, instruction: Value) -> bool;
        fn is_frame_address(value: Value) -> bool;
        fn may_be_undef(value: Value) -> bool;
        fn field_offset(function: &Function, address: Value, operand: usize) -> i64;
        fn index_scale(function: &Function, address: Value, operand: usize) -> u64;
    }
}

/// The queries about how the function will be lowered.
#[derive(Clone, Copy)]
pub struct Lowering<'f>(&'f Function);

impl Function {
    pub fn lowering(&self) -> Lowering<'_> {
        Lowering(self)
    }
}

impl Value {
    /// Two uses of it might see different values. Poison does not count.
    pub fn may_be_undef(self) -> bool {
        ffi::may_be_undef(self)
    }
}

impl Lowering<'_> {
    /// LLVM's name for it, such as `x86_64`.
    pub fn architecture(self) -> String {
        ffi::architecture(self.0)
    }

    pub fn targets_windows(self) -> bool {
        ffi::targets_windows(self.0)
    }

    pub fn keeps_frame_pointer(self) -> bool {
        self.0.routine().note("frame-pointer").is_some_and(|kind| !kind.is_empty() && kind != "none")
    }

    /// The registers into which a number or a vector is split; zero where the target cannot say.
    pub fn register_parts(self, ty: Type) -> u32 {
        ffi::register_parts(self.0, ty)
    }

    /// A call that the back end will not turn into instructions. The target counts no intrinsic as one.
    pub fn becomes_call(self, instruction: Value) -> bool {
        ffi::becomes_call(self.0, instruction)
    }

    /// An `alloca` at a fixed place in the frame.
    pub fn is_frame_address(self, value: Value) -> bool {
        ffi::is_frame_address(value)
    }

    /// The bytes that this operand of a `getelementptr` skips, if it selects a field.
    pub fn field_offset(self, address: Value, operand: usize) -> Option<u64> {
        ffi::field_offset(self.0, address, operand).try_into().ok()
    }

    /// The bytes by which a `getelementptr` moves for each unit of that operand, if it indexes an array of fixed size.
    pub fn index_scale(self, address: Value, operand: usize) -> Option<u64> {
        Some(ffi::index_scale(self.0, address, operand)).filter(|&scale| scale > 0)
    }
}
