//! Changes to a function. An [`Editor`] exists only inside [`Function::edit`].

use std::cell::Cell;

use inkwell::builder::Builder;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMBuilderRef;

use super::fatal::fatal;
use super::{Block, Flags, Function, Opcode, Value};

/// Builds instructions at a position, folding constants. It updates no analysis.
#[repr(C)]
pub struct Editor {
    function: *const Function,
    /// The same as `builder`.
    pub(super) raw: LLVMBuilderRef,
    pub(super) changed_cfg: Cell<bool>,
    pub(super) builder: Builder<'static>,
}

// SAFETY: the C++ struct has the first three fields, and is only ever reached by reference.
unsafe impl cxx::ExternType for Editor {
    type Id = cxx::type_id!("semel::Editor");
    type Kind = cxx::kind::Opaque;
}

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("editor.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Editor = super::Editor;

        /// Ends every `Scev` now. While ScalarEvolution lives, replacing a value visits all that is computed from it.
        fn drop_evolution(self: &Editor);

        fn raw_position(self: &Editor) -> MaybeValue;

        /// Calls an intrinsic, such as `llvm.smax`, whose result has the type of its first argument.
        fn call_intrinsic(self: &Editor, name: &str, arguments: &[Value]) -> Value;
        fn raw_masked_load(self: &Editor, ty: Type, address: Value, alignment: u64, mask: Value, rest: Value) -> Value;
        fn raw_masked_gather(
            self: &Editor,
            ty: Type,
            address: Value,
            alignment: u64,
            mask: Value,
            rest: Value,
        ) -> Value;
        fn raw_masked_store(self: &Editor, value: Value, address: Value, alignment: u64, mask: Value) -> Value;
        /// Inserts a copy with its flags, metadata and location; `operands` replace its first operands.
        fn copy(self: &Editor, instruction: Value, operands: &[Value]) -> Value;
        fn remove_incoming(self: &Editor, phi: Value, from: Block);

        /// Drops the flags that can make the result poison, and all fast-math flags.
        fn clear_flags(self: &Editor, instruction: Value);
        /// Drops the flags, metadata and attributes that can make the result poison.
        fn drop_poison_flags(self: &Editor, instruction: Value);
        /// Drops the metadata and attributes that were promised only where the instruction stood.
        fn drop_context_facts(self: &Editor, instruction: Value);
        /// Weakens `kept` so that it may stand for `replaced`, which it dominates.
        fn merge_into(self: &Editor, kept: Value, replaced: Value);
        fn move_before(self: &Editor, instruction: Value, position: Value);
        /// Any remaining uses become poison. Erasing twice is harmless.
        fn erase(self: &Editor, instruction: Value);
        /// Erases an unused instruction without effects, and the operands that die with it.
        fn erase_if_dead(self: &Editor, value: Value);

        /// Makes the phis of `block` name `with` where they named `old`.
        fn rename_predecessor(self: &Editor, block: Block, old: Block, with: Block);
        /// Moves the instruction and all after it to a new block, which the old one jumps to.
        fn split_before(self: &Editor, instruction: Value, name: &str) -> Block;
        fn raw_split_edge(self: &Editor, from: Block, to: Block) -> MaybeBlock;
        /// Copies that refer to one another as the originals do, instruction for instruction. Nothing enters them
        /// yet, and the phis of the blocks that they leave for do not know them.
        fn copy_blocks(self: &Editor, blocks: &[Block], suffix: &str) -> Vec<Block>;
        /// Turns a branch on a constant into a jump. Frees the branch, and may free phis of its targets.
        fn fold_branch(self: &Editor, block: Block);
        /// Frees those blocks, and erases their instructions.
        fn remove_unreachable_blocks(self: &Editor);
    }
}

impl Function {
    /// Changes the function, then drops the analyses that the change outdates.
    pub fn edit<R>(&self, change: impl FnOnce(&Editor) -> R) -> R {
        assert!(!self.is_editing(), "edits do not nest");
        let builder = self.context().create_builder();
        let editor = Editor { function: self, raw: builder.as_mut_ptr(), changed_cfg: Cell::new(false), builder };
        self.begin_edit();
        let result = change(&editor);
        self.end_edit(editor.changed_cfg.get());
        result
    }
}

impl Editor {
    pub(super) fn function(&self) -> &Function {
        // SAFETY: an editor lives only during a call of `Function::edit`.
        unsafe { &*self.function }
    }

    /// The instruction before which the next one goes; none at the end of an unfinished block.
    pub fn position(&self) -> Option<Value> {
        self.raw_position().0
    }

    pub fn set_name(&self, value: Value, name: &str) {
        if value.is_instruction() && !value.ty().is_void() {
            // SAFETY: the name is valid for that length.
            unsafe { LLVMSetValueName2(value.raw(), name.as_ptr().cast(), name.len()) }
        }
    }

    /// Gives an instruction exactly those of `flags` that apply to it. Does nothing to a constant.
    pub fn set_flags(&self, value: Value, flags: Flags) {
        if value.is_instruction() {
            self.clear_flags(value);
            value.add_flags(flags);
        }
    }

    pub fn set_operand(&self, instruction: Value, index: usize, value: Value) {
        let index = instruction.operand_index(index);
        // SAFETY: the instruction has that operand.
        unsafe { LLVMSetOperand(instruction.raw(), index, value.raw()) }
    }

    pub fn replace_uses(&self, old: Value, with: Value) {
        if old.ty() != with.ty() || old == with || old.is_constant() {
            fatal("semel: ill-formed replacement");
        }
        // SAFETY: two values of one type.
        unsafe { LLVMReplaceAllUsesWith(old.raw(), with.raw()) }
    }

    /// Points the edges `from -> old` at `to`. Touches no phi.
    pub fn redirect(&self, from: Block, old: Block, to: Block) {
        self.changed_cfg.set(true);
        let terminator = from.terminator();
        for index in (0..terminator.successor_count()).filter(|&index| terminator.successor(index) == old) {
            // SAFETY: the terminator has that successor.
            unsafe { LLVMSetSuccessor(terminator.raw(), index as u32, to.raw()) }
        }
    }

    /// Puts one new block on all edges `from -> to`, unless they are of a kind that cannot be split.
    pub fn split_edge(&self, from: Block, to: Block) -> Option<Block> {
        if matches!(from.terminator().opcode(), Opcode::IndirectBr | Opcode::CallBr) || to.is_landing_pad() {
            return None;
        }
        self.raw_split_edge(from, to).0
    }
}
