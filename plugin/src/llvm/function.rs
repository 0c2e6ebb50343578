//! The function that a pass runs on: its shape, dominators and remarks.

use std::fmt::Display;

pub use ffi::{Function, Remark};
use llvm_sys::core::*;

use super::{Block, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    /// Shown in optimisation records, but not in the message.
    struct Detail {
        key: &'static str,
        value: String,
    }

    /// What a pass did, or why it declined.
    struct Remark {
        passed: bool,
        name: &'static str,
        at: Value,
        about_loop: bool,
        message: String,
        details: Vec<Detail>,
    }

    unsafe extern "C++" {
        include!("function.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        /// A function with its analyses, which are computed on first use.
        type Function;

        fn as_value(self: &Function) -> Value;
        /// The reachable blocks.
        fn reverse_postorder(self: &Function) -> Vec<Block>;
        /// Counts the instructions, debug markers aside.
        fn size(self: &Function) -> usize;
        pub(super) fn is_cold_in_profile(self: &Function, block: Block) -> bool;
        /// Executions for each call, from the profile or estimated.
        fn frequency(self: &Function, block: Block) -> f64;
        /// Calls `setjmp` or its like, so control may take edges that the graph lacks.
        fn calls_returns_twice(self: &Function) -> bool;
        fn is_editing(self: &Function) -> bool;
        fn begin_edit(self: &Function);
        fn end_edit(self: &Function, changed_cfg: bool);

        /// The integer type of offsets from a pointer in the default address space.
        fn index_type(self: &Function) -> Type;
        /// The bytes that a store writes; the least for a scalable type.
        fn size_of(self: &Function, ty: Type) -> u64;

        fn is_reachable(self: &Function, block: Block) -> bool;
        /// A block dominates itself.
        fn block_dominates(self: &Function, a: Block, b: Block) -> bool;
        /// `definition` may be used just before `instruction`.
        fn dominates(self: &Function, definition: Value, instruction: Value) -> bool;
        fn raw_immediate_dominator(self: &Function, block: Block) -> MaybeBlock;
        /// Has no effect and cannot trap, wherever these very operands are available.
        fn is_speculatable(self: &Function, instruction: Value) -> bool;
        /// Neither unwinds nor fails to return.
        fn always_continues(self: &Function, instruction: Value) -> bool;
        /// Never `undef` or `poison`.
        fn is_well_defined(self: &Function, value: Value) -> bool;
        /// A load of the type from `address`, with that alignment, cannot trap just before the instruction `before`.
        fn is_readable(self: &Function, address: Value, ty: Type, alignment: u64, before: Value) -> bool;

        fn wants_remarks(self: &Function) -> bool;
        fn emit(self: &Function, remark: &Remark);
        fn warn(self: &Function, message: &str);
    }
}

impl Function {
    pub fn name(&self) -> String {
        self.as_value().name()
    }

    pub fn entry(&self) -> Block {
        Block::new(unsafe { LLVMGetEntryBasicBlock(self.as_value().raw()) })
    }

    /// In layout order, unreachable ones included.
    pub fn blocks(&self) -> Vec<Block> {
        let next = |block: &Block| Block::from_raw(unsafe { LLVMGetNextBasicBlock(block.raw()) });
        std::iter::successors(Some(self.entry()), next).collect()
    }

    pub fn arguments(&self) -> Vec<Value> {
        self.routine().parameters()
    }

    pub fn immediate_dominator(&self, block: Block) -> Option<Block> {
        self.raw_immediate_dominator(block).0
    }

    /// Builds the remark only if someone is listening.
    pub fn remark(&self, build: impl FnOnce() -> Remark) {
        if self.wants_remarks() {
            self.emit(&build());
        }
    }
}

impl Remark {
    /// Says what was done at the instruction `at`.
    pub fn passed(name: &'static str, at: Value, message: impl Display) -> Self {
        Self { passed: true, name, at, about_loop: false, message: message.to_string(), details: Vec::new() }
    }

    /// Says why nothing was done at the instruction `at`.
    pub fn missed(name: &'static str, at: Value, message: impl Display) -> Self {
        Self { passed: false, ..Self::passed(name, at, message) }
    }

    /// Points at the start of the loop whose header holds the instruction.
    pub fn about_loop(self) -> Self {
        Self { about_loop: true, ..self }
    }

    pub fn with(mut self, key: &'static str, value: impl Display) -> Self {
        self.details.push(ffi::Detail { key, value: value.to_string() });
        self
    }
}
