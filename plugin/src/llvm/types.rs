//! What can be asked of a type, and the types that are made from one.

use std::ffi::c_uint;
use std::num::NonZeroU32;

use inkwell::AddressSpace;
use inkwell::context::ContextRef;
use inkwell::types::{AsTypeRef, IntType};
use llvm_sys::LLVMTypeKind::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMTypeRef;

use super::fatal::fatal;
use super::ir::taken;
use super::{Function, Type};

unsafe extern "C" {
    /// A number, since the host may have kinds that llvm-sys's enum lacks.
    fn LLVMGetTypeKind(ty: LLVMTypeRef) -> c_uint;
}

const FLOAT_WIDTHS: [(LLVMTypeKind, u32); 7] = [
    (LLVMDoubleTypeKind, 64),
    (LLVMFloatTypeKind, 32),
    (LLVMHalfTypeKind, 16),
    (LLVMBFloatTypeKind, 16),
    (LLVMX86_FP80TypeKind, 80),
    (LLVMFP128TypeKind, 128),
    (LLVMPPC_FP128TypeKind, 128),
];
const REGISTER_WIDTHS: [(LLVMTypeKind, u32); 2] = [(LLVMX86_MMXTypeKind, 64), (LLVMX86_AMXTypeKind, 8192)];

// SAFETY of the calls of LLVM here: each takes any type, or follows a test of the type's kind.
impl Type {
    pub(super) fn of(ty: impl AsTypeRef) -> Self {
        Self::new(ty.as_type_ref())
    }

    pub(super) fn is(self, kinds: &[LLVMTypeKind]) -> bool {
        let own = unsafe { LLVMGetTypeKind(self.raw()) };
        kinds.iter().any(|&kind| kind as c_uint == own)
    }

    fn width_among(self, widths: &[(LLVMTypeKind, u32)]) -> Option<u32> {
        let own = unsafe { LLVMGetTypeKind(self.raw()) };
        widths.iter().find(|&&(kind, _)| kind as c_uint == own).map(|&(_, bits)| bits)
    }

    /// It outlives the pass, as the handles do.
    pub(super) fn context(self) -> ContextRef<'static> {
        unsafe { ContextRef::new(LLVMGetTypeContext(self.raw())) }
    }

    pub(super) fn require(self, holds: bool, wanted: &str) {
        if !holds {
            fatal(&format!("semel: wrong kind of type: wanted {wanted}, found {self:?}"));
        }
    }

    pub(super) fn as_int_type(self) -> IntType<'static> {
        self.require(self.is_integer(), "an integer");
        unsafe { IntType::new(self.raw()) }
    }

    /// A scalar integer; `is_float` and `is_pointer` are about scalars too.
    pub fn is_integer(&self) -> bool {
        self.is(&[LLVMIntegerTypeKind])
    }

    pub fn is_float(&self) -> bool {
        self.width_among(&FLOAT_WIDTHS).is_some()
    }

    pub fn is_pointer(&self) -> bool {
        self.is(&[LLVMPointerTypeKind])
    }

    /// A pointer in the default address space.
    pub fn is_plain_pointer(&self) -> bool {
        self.is_pointer() && unsafe { LLVMGetPointerAddressSpace(self.raw()) } == 0
    }

    pub fn is_vector(&self) -> bool {
        self.is(&[LLVMVectorTypeKind, LLVMScalableVectorTypeKind])
    }

    pub fn is_void(&self) -> bool {
        self.is(&[LLVMVoidTypeKind])
    }

    /// A token, or a target's type that is as unfit for a phi.
    pub fn is_token(&self) -> bool {
        self.is(&[LLVMTokenTypeKind, LLVMTargetExtTypeKind, LLVMX86_AMXTypeKind])
    }

    /// The element of a vector, or the type itself.
    pub fn scalar(&self) -> Type {
        if self.is_vector() { Self::new(unsafe { LLVMGetElementType(self.raw()) }) } else { *self }
    }

    /// The width of a number or of a vector's element; zero for pointers and aggregates.
    pub fn bits(&self) -> u32 {
        let scalar = self.scalar();
        if scalar.is_integer() {
            return unsafe { LLVMGetIntTypeWidth(scalar.raw()) };
        }
        scalar.width_among(&FLOAT_WIDTHS).or_else(|| scalar.width_among(&REGISTER_WIDTHS)).unwrap_or(0)
    }

    /// The scalar integer type of that width.
    pub fn with_bits(&self, bits: u32) -> Type {
        let ty = NonZeroU32::new(bits).and_then(|bits| self.context().custom_width_int_type(bits).ok());
        Self::of(ty.unwrap_or_else(|| fatal(&format!("semel: no integer type has {bits} bits"))))
    }

    /// The vector of so many of this number or pointer. One lane makes a vector too.
    pub fn vector(&self, lanes: u32) -> Type {
        self.require(self.is_integer() || self.is_float() || self.is_pointer(), "a number or a pointer");
        if lanes == 0 {
            fatal("semel: a vector needs a lane");
        }
        Self::new(unsafe { LLVMVectorType(self.raw(), lanes) })
    }

    /// The elements of a vector, the fewest if it is scalable; one for any other type.
    pub fn lanes(&self) -> u32 {
        if self.is_vector() { unsafe { LLVMGetVectorSize(self.raw()) } } else { 1 }
    }

    pub fn text(&self) -> String {
        unsafe { taken(LLVMPrintTypeToString(self.raw())) }
    }
}

impl Function {
    pub(super) fn context(&self) -> ContextRef<'static> {
        self.as_value().ty().context()
    }

    pub fn integer_type(&self, bits: u32) -> Type {
        self.as_value().ty().with_bits(bits)
    }

    pub fn double_type(&self) -> Type {
        Type::of(self.context().f64_type())
    }

    pub fn pointer_type(&self) -> Type {
        Type::of(self.context().ptr_type(AddressSpace::default()))
    }
}
