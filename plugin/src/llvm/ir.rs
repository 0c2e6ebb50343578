//! Handles on values, blocks and types, and the queries of them that only C++ offers.

use std::fmt;
use std::ops::{BitAnd, BitOr};

pub use ffi::Opcode;
use llvm_sys::prelude::{LLVMBasicBlockRef, LLVMTypeRef, LLVMValueRef};

use super::fatal::fatal;

/// Declares a copyable handle that is one pointer in C++ too, and names its nullable form there.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident = $cxx:literal $(, $maybe:literal)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[repr(transparent)]
        pub struct $name(std::ptr::NonNull<std::ffi::c_void>);

        // SAFETY: the C++ struct is trivially copyable and holds one pointer, which the shim never leaves null.
        unsafe impl cxx::ExternType for $name {
            type Id = cxx::type_id!($cxx);
            type Kind = cxx::kind::Trivial;
        }
        $(
        // SAFETY: the same struct with a pointer that may be null, which is how Rust lays out the `Option`.
        unsafe impl cxx::ExternType for $crate::llvm::Maybe<$name> {
            type Id = cxx::type_id!($maybe);
            type Kind = cxx::kind::Trivial;
        }
        )?
    };
}
pub(super) use handle;

/// An optional handle as it crosses the bridge.
#[repr(transparent)]
pub struct Maybe<T>(pub(super) Option<T>);

handle!(
    /// An instruction, an argument or a constant.
    Value = "semel::Value", "semel::MaybeValue"
);
handle!(
    /// A basic block.
    Block = "semel::Block", "semel::MaybeBlock"
);
handle!(
    /// A type. Equal types have equal handles.
    Type = "semel::Type"
);

#[cxx::bridge(namespace = "semel")]
mod ffi {
    #[derive(Debug, Hash, PartialOrd, Ord)]
    #[repr(u8)]
    #[rustfmt::skip]
    enum Opcode {
        NotAnInstruction, Other, Ret, Br, Switch, IndirectBr, Invoke, CallBr, Unreachable, FNeg, Add, FAdd, Sub, FSub,
        Mul, FMul, UDiv, SDiv, FDiv, URem, SRem, FRem, Shl, LShr, AShr, And, Or, Xor, Alloca, Load, Store,
        GetElementPtr, Trunc, ZExt, SExt, FPToUI, FPToSI, UIToFP, SIToFP, FPTrunc, FPExt, PtrToInt, IntToPtr, BitCast,
        AddrSpaceCast, ICmp, FCmp, PHI, Call, Select, ExtractElement, InsertElement, ShuffleVector, ExtractValue,
        InsertValue, Freeze,
    }

    unsafe extern "C++" {
        include!("handles.h");
        type Opcode;
        type Type = super::Type;
        type Value = super::Value;
        type Block = super::Block;

        fn is_scalable(self: &Type) -> bool;

        fn opcode_name(self: &Value) -> String;
        /// The first two operands may be swapped.
        fn is_commutative(self: &Value) -> bool;
        /// Equal but for operands, poison flags, metadata and alignment.
        fn is_same_operation(self: &Value, other: Value) -> bool;
        /// Earlier in the same block.
        fn comes_before(self: &Value, other: Value) -> bool;
        fn may_read_memory(self: &Value) -> bool;
        fn may_write_memory(self: &Value) -> bool;
        /// May write, unwind or not return.
        fn has_side_effects(self: &Value) -> bool;
        /// An intrinsic that states a fact and computes nothing: assumptions, lifetimes, alias scopes.
        fn is_marker(self: &Value) -> bool;
        /// There only for debuggers and profilers, and so must not sway any decision.
        fn is_debug_marker(self: &Value) -> bool;
        /// The name of a called intrinsic without its types, such as `llvm.smax`; otherwise empty.
        fn intrinsic(self: &Value) -> &'static str;
    }

    impl Vec<Value> {}
    impl Vec<Block> {}
}

/// Converts between a handle and the pointer of LLVM's C interface.
macro_rules! pointer {
    ($($name:ident = $raw:ty),*) => {$(
        impl $name {
            pub(super) fn raw(self) -> $raw {
                self.0.as_ptr().cast()
            }

            pub(super) fn from_raw(raw: $raw) -> Option<Self> {
                std::ptr::NonNull::new(raw.cast()).map(Self)
            }

            pub(super) fn new(raw: $raw) -> Self {
                Self::from_raw(raw).unwrap_or_else(|| fatal(concat!("semel: LLVM has no such ", stringify!($name))))
            }
        }
    )*};
}
pointer!(Value = LLVMValueRef, Block = LLVMBasicBlockRef, Type = LLVMTypeRef);

/// # Safety
/// `start` is valid for `length` bytes, if there are any.
pub(super) unsafe fn owned(start: *const std::ffi::c_char, length: usize) -> String {
    // SAFETY: the caller's promise.
    let bytes = if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } };
    String::from_utf8_lossy(bytes).into_owned()
}

/// # Safety
/// `message` is a string that LLVM has left for its caller to free.
pub(super) unsafe fn taken(message: *mut std::ffi::c_char) -> String {
    // SAFETY: the caller's promise.
    unsafe {
        let text = std::ffi::CStr::from_ptr(message).to_string_lossy().into_owned();
        llvm_sys::core::LLVMDisposeMessage(message);
        text
    }
}

impl Opcode {
    pub fn is_binary(self) -> bool {
        (Self::Add..=Self::Xor).contains(&self)
    }

    pub fn is_cast(self) -> bool {
        (Self::Trunc..=Self::AddrSpaceCast).contains(&self)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text().trim())
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "block@{:p}", self.0)
    }
}

/// The wrap, exactness and fast-math flags of an instruction. `a & b` is what holds of both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub(super) u32);

impl Flags {
    pub const NONE: Self = Self(0);
    pub const NSW: Self = Self(1);
    pub const NUW: Self = Self(2);
    pub const EXACT: Self = Self(4);
    pub const DISJOINT: Self = Self(8);
    pub const NNEG: Self = Self(16);
    pub const REASSOC: Self = Self(1 << 8);
    pub const NNAN: Self = Self(2 << 8);
    pub const NINF: Self = Self(4 << 8);
    pub const NSZ: Self = Self(8 << 8);
    pub const ARCP: Self = Self(16 << 8);
    pub const CONTRACT: Self = Self(32 << 8);
    pub const AFN: Self = Self(64 << 8);
    pub const FAST_MATH: Self = Self(127 << 8);

    pub fn contains(self, other: Self) -> bool {
        self & other == other
    }

    /// Floating-point operations may be regrouped, by the test that LLVM's own passes use.
    pub fn allow_regrouping(self) -> bool {
        self.contains(Self::REASSOC | Self::NSZ)
    }
}

impl BitAnd for Flags {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Flags {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The relation of a comparison, by the numbers that LLVM's bitcode fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate(pub(super) u32);

impl Predicate {
    pub const OEQ: Self = Self(1);
    pub const OGT: Self = Self(2);
    pub const OLT: Self = Self(4);
    pub const ONE: Self = Self(6);
    pub const UNO: Self = Self(8);
    pub const UGE_FLOAT: Self = Self(11);
    pub const ULT_FLOAT: Self = Self(12);
    pub const UNE: Self = Self(14);
    pub const EQ: Self = Self(32);
    pub const NE: Self = Self(33);
    pub const UGT: Self = Self(34);
    pub const UGE: Self = Self(35);
    pub const ULT: Self = Self(36);
    pub const ULE: Self = Self(37);
    pub const SGT: Self = Self(38);
    pub const SGE: Self = Self(39);
    pub const SLT: Self = Self(40);
    pub const SLE: Self = Self(41);

    pub fn is_signed(self) -> bool {
        self >= Self::SGT
    }

    /// The relation that holds with the operands exchanged.
    pub fn swapped(self) -> Self {
        Self(match self.0 {
            // A floating-point relation is a set of bits: equal 1, greater 2, less 4, unordered 8.
            bits @ 0..16 => bits & 9 | (bits & 2) << 1 | (bits & 4) >> 1,
            34 | 35 | 38 | 39 => self.0 + 2,
            36 | 37 | 40 | 41 => self.0 - 2,
            equality => equality,
        })
    }

    /// The relation that holds exactly when this one does not.
    pub fn inverse(self) -> Self {
        Self(match self.0 {
            bits @ 0..16 => bits ^ 15,
            32 | 33 => self.0 ^ 1,
            34..=37 => 71 - self.0,
            _ => 79 - self.0,
        })
    }
}
