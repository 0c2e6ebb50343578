//! Constant folding and algebraic identities, and making one instruction fit to stand for another.

use super::{Block, Editor, Function, Opcode, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("simplify.h");
        type Value = crate::llvm::Value;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;

        fn simplified(function: &Function, instruction: Value, operands: &[Value]) -> MaybeValue;
        fn case_value(terminator: Value, index: usize) -> Value;
        fn has_same_alias_tags(a: Value, b: Value) -> bool;
        fn has_symmetric_attributes(instruction: Value) -> bool;
        fn weaken_to(editor: &Editor, kept: Value, other: Value);
        fn settle_moved(editor: &Editor, instruction: Value);
    }
}

impl Function {
    /// A constant or an existing value that could replace the instruction, where it stands, if it had these
    /// operands. Makes no choice for `undef`.
    pub fn simplified(&self, instruction: Value, operands: &[Value]) -> Option<Value> {
        ffi::simplified(self, instruction, operands).0
    }
}

impl Value {
    /// Two accesses claim the same type and the same alias scopes.
    pub fn has_same_alias_tags(self, other: Value) -> bool {
        ffi::has_same_alias_tags(self, other)
    }

    /// Is commutative, and if it is a call, promises the same of both arguments.
    pub fn commutes_with_attributes(self) -> bool {
        self.is_commutative() && ffi::has_symmetric_attributes(self)
    }

    /// The cases of a switch, whose successor 0 is its default.
    pub fn cases(self) -> impl Iterator<Item = (Value, Block)> {
        self.require(self.opcode() == Opcode::Switch, "a switch");
        (0..self.successor_count() - 1).map(move |index| (ffi::case_value(self, index), self.successor(index + 1)))
    }
}

impl Editor {
    /// Leaves `kept` only the flags, metadata and alignment that the same operation `other` has too, wherever the
    /// two stand.
    pub fn weaken_to(&self, kept: Value, other: Value) {
        ffi::weaken_to(self, kept, other);
    }

    /// Takes the source line from an instruction that was copied into another block.
    pub fn settle_moved(&self, instruction: Value) {
        ffi::settle_moved(self, instruction);
    }
}
