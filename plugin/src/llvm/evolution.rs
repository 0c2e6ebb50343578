//! ScalarEvolution. A [`Scev`] ends with the next edit, and must be expanded before that edit adds or cuts an edge.

use std::fmt;

use cxx::UniquePtr;
pub use ffi::{Assumptions, ScevKind};

use super::ir::handle;
use super::{Block, Editor, Flags, Function, Loop, Opcode, Predicate, Type, Value};

handle!(
    /// An integer or a pointer as a closed form. Equal forms have equal handles.
    Scev = "semel::Scev", "semel::MaybeScev"
);

#[cxx::bridge(namespace = "semel")]
mod ffi {
    #[derive(Debug, Hash)]
    #[repr(u8)]
    enum ScevKind {
        Constant,
        Unknown,
        Cast,
        Add,
        Mul,
        UDiv,
        Recurrence,
        MinMax,
        Other,
    }

    unsafe extern "C++" {
        include!("evolution.h");
        type ScevKind;
        type Scev = super::Scev;
        type MaybeScev = crate::llvm::Maybe<super::Scev>;
        type Opcode = crate::llvm::Opcode;
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;
        /// Collects what must not wrap for some closed forms to hold.
        type Assumptions;

        fn kind(self: &Scev) -> ScevKind;
        fn ty(self: &Scev) -> Type;
        fn text(self: &Scev) -> String;
        fn operand_count(self: &Scev) -> usize;
        fn operand(self: &Scev, index: usize) -> Scev;
        fn raw_value(self: &Scev) -> MaybeValue;
        fn raw_header(self: &Scev) -> MaybeBlock;
        fn raw_flags(self: &Scev) -> u32;

        fn new_assumptions(function: &Function) -> UniquePtr<Assumptions>;
        fn raw_recurrence(self: &Assumptions, expression: Scev, header: Block) -> MaybeScev;
        fn raw_back_edges(self: &Assumptions, header: Block) -> MaybeScev;
        fn is_empty(self: &Assumptions) -> bool;
        /// Builds, in the loop's preheader, a test that is true if any assumption fails.
        fn expand_violation(self: &Assumptions, editor: &Editor) -> Value;

        fn scev_of(function: &Function, value: Value) -> MaybeScev;
        fn scev_exit_count(function: &Function, header: Block, exiting: Block) -> MaybeScev;
        fn scev_back_edges(function: &Function, header: Block) -> MaybeScev;
        fn scev_binary(function: &Function, opcode: Opcode, a: Scev, b: Scev) -> MaybeScev;
        fn scev_extreme(function: &Function, is_signed: bool, greatest: bool, a: Scev, b: Scev) -> Scev;
        fn scev_resize(function: &Function, value: Scev, to: Type, is_signed: bool) -> Scev;
        fn scev_as_number(function: &Function, value: Scev) -> MaybeScev;
        fn scev_substituted(function: &Function, value: Scev, part: Value, with: Scev) -> Scev;
        fn scev_pointer_base(function: &Function, pointer: Scev) -> Scev;
        fn scev_at_scope(function: &Function, value: Scev, place: Block) -> Scev;
        fn scev_is_invariant(function: &Function, value: Scev, header: Block) -> bool;
        fn scev_is_known(function: &Function, predicate: u32, a: Scev, b: Scev) -> bool;
        fn scev_holds_on_entry(function: &Function, header: Block, predicate: u32, a: Scev, b: Scev) -> bool;
        fn scev_unsigned_max(function: &Function, value: Scev) -> u64;
        fn scev_max_trips(function: &Function, header: Block) -> u64;
        fn scev_is_expandable(function: &Function, value: Scev, before: Value) -> bool;
        fn scev_expand(editor: &Editor, value: Scev) -> Value;
    }
}

impl Scev {
    pub fn operands(self) -> impl Iterator<Item = Scev> + Clone {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// The value of a constant or of an unknown.
    pub fn value(self) -> Option<Value> {
        self.raw_value().0
    }

    pub fn as_integer(self) -> Option<i64> {
        self.value()?.as_integer()
    }

    /// The loop of a recurrence.
    pub fn recurs_in(self) -> Option<Loop> {
        self.raw_header().0.map(|header| Loop { header })
    }

    /// The start and the step, if this is `start + step * iteration` of that loop.
    pub fn affine_in(self, of: Loop) -> Option<(Scev, Scev)> {
        (self.recurs_in() == Some(of) && self.operand_count() == 2).then(|| (self.operand(0), self.operand(1)))
    }

    /// `NSW` and `NUW`, where they have been proved.
    pub fn flags(self) -> Flags {
        Flags(self.raw_flags())
    }
}

impl fmt::Debug for Scev {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())
    }
}

/// The queries of ScalarEvolution. Arithmetic wraps, and gives nothing for operands whose types do not fit.
#[derive(Clone, Copy)]
pub struct Evolution<'f>(&'f Function);

impl Function {
    pub fn evolution(&self) -> Evolution<'_> {
        Evolution(self)
    }
}

impl Evolution<'_> {
    pub fn of(self, value: Value) -> Option<Scev> {
        ffi::scev_of(self.0, value).0
    }

    pub fn constant(self, ty: Type, value: i64) -> Scev {
        self.of(self.0.integer(ty, value)).expect("a scalar integer type")
    }

    /// How often the back edge is taken, exactly, unless a call leaves the loop first.
    pub fn back_edges(self, of: Loop) -> Option<Scev> {
        ffi::scev_back_edges(self.0, of.header).0
    }

    /// How often the back edge is taken before the loop leaves from this block, unless it leaves elsewhere first.
    pub fn exit_count(self, of: Loop, exiting: Block) -> Option<Scev> {
        ffi::scev_exit_count(self.0, of.header, exiting).0
    }

    /// A constant bound on the number of iterations, if there is one below 2^32.
    pub fn max_trips(self, of: Loop) -> Option<u64> {
        Some(ffi::scev_max_trips(self.0, of.header)).filter(|&trips| trips > 0)
    }

    pub fn add(self, a: Scev, b: Scev) -> Option<Scev> {
        ffi::scev_binary(self.0, Opcode::Add, a, b).0
    }

    /// Pointers have a difference only if they have the same base.
    pub fn sub(self, a: Scev, b: Scev) -> Option<Scev> {
        ffi::scev_binary(self.0, Opcode::Sub, a, b).0
    }

    pub fn mul(self, a: Scev, b: Scev) -> Option<Scev> {
        ffi::scev_binary(self.0, Opcode::Mul, a, b).0
    }

    /// Unsigned, and rounded down.
    pub fn divide(self, a: Scev, b: Scev) -> Option<Scev> {
        ffi::scev_binary(self.0, Opcode::UDiv, a, b).0
    }

    /// `start + step * count`.
    pub fn advance(self, start: Scev, step: Scev, count: i64) -> Option<Scev> {
        self.add(start, self.mul(step, self.constant(step.ty(), count))?)
    }

    pub fn min(self, a: Scev, b: Scev, signed: bool) -> Scev {
        ffi::scev_extreme(self.0, signed, false, a, b)
    }

    pub fn max(self, a: Scev, b: Scev, signed: bool) -> Scev {
        ffi::scev_extreme(self.0, signed, true, a, b)
    }

    /// Extends or truncates an integer.
    pub fn resize(self, value: Scev, to: Type, signed: bool) -> Scev {
        ffi::scev_resize(self.0, value, to, signed)
    }

    /// An integer itself, or the address of a pointer.
    pub fn as_number(self, value: Scev) -> Option<Scev> {
        ffi::scev_as_number(self.0, value).0
    }

    /// The form with another in the place of one of its unknowns.
    pub fn substituted(self, value: Scev, part: Value, with: Scev) -> Scev {
        ffi::scev_substituted(self.0, value, part, with)
    }

    pub fn pointer_base(self, pointer: Scev) -> Scev {
        ffi::scev_pointer_base(self.0, pointer)
    }

    /// As seen from the block, with the final values of loops that have ended, where those are known.
    pub fn seen_from(self, value: Scev, block: Block) -> Scev {
        ffi::scev_at_scope(self.0, value, block)
    }

    pub fn is_invariant(self, value: Scev, of: Loop) -> bool {
        ffi::scev_is_invariant(self.0, value, of.header)
    }

    pub fn is_known(self, predicate: Predicate, a: Scev, b: Scev) -> bool {
        ffi::scev_is_known(self.0, predicate.0, a, b)
    }

    pub fn holds_on_entry(self, of: Loop, predicate: Predicate, a: Scev, b: Scev) -> bool {
        ffi::scev_holds_on_entry(self.0, of.header, predicate.0, a, b)
    }

    pub fn unsigned_max(self, value: Scev) -> u64 {
        ffi::scev_unsigned_max(self.0, value)
    }

    /// Its parts are available there. It may be poison, but cannot trap: a division by zero is built as one by one.
    pub fn is_expandable(self, value: Scev, before: Value) -> bool {
        ffi::scev_is_expandable(self.0, value, before)
    }

    pub fn assumptions(self) -> UniquePtr<Assumptions> {
        ffi::new_assumptions(self.0)
    }
}

impl Assumptions {
    /// The expression as an affine recurrence of the loop, assuming that narrow counters do not wrap.
    pub fn recurrence(&self, expression: Scev, of: Loop) -> Option<Scev> {
        self.raw_recurrence(expression, of.header).0
    }

    /// [`Evolution::back_edges`] under the same kind of assumption.
    pub fn back_edges(&self, of: Loop) -> Option<Scev> {
        self.raw_back_edges(of.header).0
    }
}

impl Editor {
    /// Builds the value before the current position, or in the preheader of a loop in which it is invariant.
    pub fn expand(&self, value: Scev) -> Value {
        ffi::scev_expand(self, value)
    }
}
