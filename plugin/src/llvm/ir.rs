//! Handles on values, blocks and types, and what can be asked of them without an analysis.

use std::fmt;
use std::ops::{BitAnd, BitOr};

pub use ffi::Opcode;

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
        type MaybeValue = crate::llvm::Maybe<super::Value>;
        type MaybeBlock = crate::llvm::Maybe<super::Block>;

        /// A scalar integer; `is_float` and `is_pointer` are about scalars too.
        fn is_integer(self: &Type) -> bool;
        fn is_float(self: &Type) -> bool;
        fn is_pointer(self: &Type) -> bool;
        /// A pointer in the default address space.
        fn is_plain_pointer(self: &Type) -> bool;
        fn is_vector(self: &Type) -> bool;
        fn is_scalable(self: &Type) -> bool;
        fn is_void(self: &Type) -> bool;
        /// A token, or a target's type that is as unfit for a phi.
        fn is_token(self: &Type) -> bool;
        /// The element of a vector, or the type itself.
        fn scalar(self: &Type) -> Type;
        /// The width of a number or of a vector's element; zero for pointers and aggregates.
        fn bits(self: &Type) -> u32;
        /// The scalar integer type of that width.
        fn with_bits(self: &Type, bits: u32) -> Type;
        fn text(self: &Type) -> String;

        fn instructions(self: &Block) -> Vec<Value>;
        fn phis(self: &Block) -> Vec<Value>;
        fn terminator(self: &Block) -> Value;
        fn raw_insertion_point(self: &Block) -> MaybeValue;
        /// One entry for each edge, so a block may appear twice; the same goes for `predecessors`.
        fn successors(self: &Block) -> Vec<Block>;
        fn predecessors(self: &Block) -> Vec<Block>;
        fn has_one_predecessor(self: &Block) -> bool;
        fn is_landing_pad(self: &Block) -> bool;
        fn has_address_taken(self: &Block) -> bool;

        fn ty(self: &Value) -> Type;
        fn text(self: &Value) -> String;
        fn name(self: &Value) -> String;
        fn is_constant(self: &Value) -> bool;
        fn is_argument(self: &Value) -> bool;
        /// `undef` or `poison`.
        fn is_undef(self: &Value) -> bool;
        fn is_poison(self: &Value) -> bool;
        fn raw_integer(self: &Value, out: &mut i64) -> bool;
        fn raw_float(self: &Value, out: &mut f64) -> bool;
        /// One entry for each use by an instruction. Empty for constants.
        fn users(self: &Value) -> Vec<Value>;
        fn is_unused(self: &Value) -> bool;
        fn has_one_use(self: &Value) -> bool;

        fn opcode(self: &Value) -> Opcode;
        fn opcode_name(self: &Value) -> String;
        fn raw_block(self: &Value) -> MaybeBlock;
        fn raw_next(self: &Value) -> MaybeValue;
        /// Zero for anything but an instruction. The last operand of a call is its callee.
        fn operand_count(self: &Value) -> usize;
        fn operand(self: &Value, index: usize) -> Value;
        fn incoming_block(self: &Value, index: usize) -> Block;
        /// For a conditional branch, successor 0 is taken on true.
        fn successor(self: &Value, index: usize) -> Block;
        fn raw_predicate(self: &Value) -> u32;
        fn raw_flags(self: &Value) -> u32;
        /// The first two operands may be swapped.
        fn is_commutative(self: &Value) -> bool;
        fn is_terminator(self: &Value) -> bool;
        /// Equal but for operands, poison flags, metadata and alignment.
        fn is_same_operation(self: &Value, other: Value) -> bool;
        /// Earlier in the same block.
        fn comes_before(self: &Value, other: Value) -> bool;

        fn may_read_memory(self: &Value) -> bool;
        fn may_write_memory(self: &Value) -> bool;
        /// May write, unwind or not return.
        fn has_side_effects(self: &Value) -> bool;
        /// A load or a store that is neither volatile nor atomic.
        fn is_simple_access(self: &Value) -> bool;
        fn raw_address(self: &Value) -> MaybeValue;
        fn alignment(self: &Value) -> u64;
        /// An intrinsic that states a fact and computes nothing: assumptions, lifetimes, alias scopes.
        fn is_marker(self: &Value) -> bool;
        /// There only for debuggers and profilers, and so must not sway any decision.
        fn is_debug_marker(self: &Value) -> bool;

        fn raw_callee(self: &Value) -> MaybeValue;
        /// The name of a called intrinsic without its types, such as `llvm.smax`; otherwise empty.
        fn intrinsic(self: &Value) -> &'static str;
        fn argument_count(self: &Value) -> usize;
        /// A call whose meaning depends on where it stands: convergent, inline assembly, `strictfp`, with bundles,
        /// `musttail`, `nomerge`, `noduplicate`, `returns_twice`, or a thread-local's address.
        fn is_special_call(self: &Value) -> bool;
        /// Its block may be copied onto another path.
        fn can_be_duplicated(self: &Value) -> bool;
        /// The source line, or zero.
        fn line(self: &Value) -> u32;
    }

    impl Vec<Value> {}
    impl Vec<Block> {}
}

impl Value {
    /// The block of an instruction that has not been erased.
    pub fn block(self) -> Option<Block> {
        self.raw_block().0
    }

    /// The next instruction in its block.
    pub fn next(self) -> Option<Value> {
        self.raw_next().0
    }

    pub fn is_instruction(self) -> bool {
        self.opcode() != Opcode::NotAnInstruction
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// The inputs of a phi.
    pub fn incoming(self) -> impl Iterator<Item = (Value, Block)> {
        (0..self.operand_count()).map(move |index| (self.operand(index), self.incoming_block(index)))
    }

    pub fn incoming_from(self, from: Block) -> Option<Value> {
        self.incoming().find(|&(_, block)| block == from).map(|(value, _)| value)
    }

    /// The condition of a conditional branch.
    pub fn condition(self) -> Option<Value> {
        (self.opcode() == Opcode::Br && self.operand_count() == 3).then(|| self.operand(0))
    }

    /// The pointer of a load or a store.
    pub fn address(self) -> Option<Value> {
        self.raw_address().0
    }

    /// The function that a call names directly.
    pub fn callee(self) -> Option<Value> {
        self.raw_callee().0
    }

    /// A scalar integer constant, sign-extended: `i1 true` is -1.
    pub fn as_integer(self) -> Option<i64> {
        let mut out = 0;
        self.raw_integer(&mut out).then_some(out)
    }

    /// A `float` or `double` constant.
    pub fn as_float(self) -> Option<f64> {
        let mut out = 0.0;
        self.raw_float(&mut out).then_some(out)
    }

    pub fn predicate(self) -> Predicate {
        Predicate(self.raw_predicate())
    }

    pub fn flags(self) -> Flags {
        Flags(self.raw_flags())
    }
}

impl Block {
    /// The first instruction before which ordinary code may go; a `catchswitch` block has none.
    pub fn insertion_point(self) -> Option<Value> {
        self.raw_insertion_point().0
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

impl Value {
    pub(super) fn raw(self) -> llvm_sys::prelude::LLVMValueRef {
        self.0.as_ptr().cast()
    }

    pub(super) fn from_raw(raw: llvm_sys::prelude::LLVMValueRef) -> Option<Self> {
        std::ptr::NonNull::new(raw.cast()).map(Self)
    }
}
