//! Changes to a function. An [`Editor`] exists only inside [`Function::edit`].

pub use ffi::Editor;

use super::{Block, Flags, Function, Predicate, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("editor.h");
        type Opcode = crate::llvm::Opcode;
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Function = crate::llvm::Function;
        /// Builds instructions at a position, folding constants. It updates no analysis.
        type Editor;

        fn new_editor(function: &Function) -> UniquePtr<Editor>;
        fn finish(self: &Editor);
        /// Ends every `Scev` now. While ScalarEvolution lives, replacing a value visits all that is computed from it.
        fn drop_evolution(self: &Editor);

        /// Also takes the instruction's source location.
        fn insert_before(self: &Editor, instruction: Value);
        /// Before the terminator, if the block has one.
        fn insert_at_end(self: &Editor, block: Block);
        fn current_block(self: &Editor) -> Block;
        fn raw_position(self: &Editor) -> MaybeValue;
        /// Gives the instruction's source location to what is built next.
        fn locate_at(self: &Editor, instruction: Value);

        fn binary(self: &Editor, opcode: Opcode, a: Value, b: Value) -> Value;
        /// `fneg`.
        fn negate(self: &Editor, a: Value) -> Value;
        fn raw_compare(self: &Editor, predicate: u32, a: Value, b: Value) -> Value;
        fn select(self: &Editor, condition: Value, a: Value, b: Value) -> Value;
        /// Returns `value` itself if it has the type already.
        fn cast(self: &Editor, opcode: Opcode, value: Value, to: Type) -> Value;
        fn freeze(self: &Editor, value: Value) -> Value;
        /// `pointer + index * scale` bytes, with no promise to stay in bounds.
        fn offset(self: &Editor, pointer: Value, index: Value, scale: u64) -> Value;
        fn load(self: &Editor, ty: Type, address: Value, alignment: u64) -> Value;
        fn store(self: &Editor, value: Value, address: Value, alignment: u64) -> Value;
        /// Calls an intrinsic, such as `llvm.smax`, whose result has the type of its first argument.
        fn call_intrinsic(self: &Editor, name: &str, arguments: &[Value]) -> Value;
        /// Inserts a copy with its flags, metadata and location; `operands` replace its first operands.
        fn copy(self: &Editor, instruction: Value, operands: &[Value]) -> Value;
        /// An empty phi at the start of the block, wherever the position is.
        fn phi(self: &Editor, block: Block, ty: Type) -> Value;
        fn add_incoming(self: &Editor, phi: Value, value: Value, from: Block);
        fn remove_incoming(self: &Editor, phi: Value, from: Block);

        fn set_name(self: &Editor, value: Value, name: &str);
        fn raw_set_flags(self: &Editor, value: Value, flags: u32);
        /// Drops the flags, metadata and attributes that can make the result poison.
        fn drop_poison_flags(self: &Editor, instruction: Value);
        /// Drops the metadata and attributes that were promised only where the instruction stood.
        fn drop_context_facts(self: &Editor, instruction: Value);
        /// Weakens `kept` so that it may stand for `replaced`, which it dominates.
        fn merge_into(self: &Editor, kept: Value, replaced: Value);
        fn set_operand(self: &Editor, instruction: Value, index: usize, value: Value);
        fn replace_uses(self: &Editor, old: Value, with: Value);
        fn move_before(self: &Editor, instruction: Value, position: Value);
        /// Any remaining uses become poison. Erasing twice is harmless.
        fn erase(self: &Editor, instruction: Value);
        /// Erases an unused instruction without effects, and the operands that die with it.
        fn erase_if_dead(self: &Editor, value: Value);

        fn new_block(self: &Editor, name: &str, before: Block) -> Block;
        /// Sets or replaces the current block's terminator, as `branch` does. Neither touches any phi.
        fn jump(self: &Editor, to: Block);
        fn branch(self: &Editor, condition: Value, yes: Block, no: Block);
        fn mark_unlikely(self: &Editor, branch: Value, successor: usize);
        /// Points the edges `from -> old` at `to`. Touches no phi.
        fn redirect(self: &Editor, from: Block, old: Block, to: Block);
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
        let editor = ffi::new_editor(self);
        let result = change(&editor);
        editor.finish();
        result
    }
}

impl Editor {
    /// The instruction before which the next one goes; none at the end of an unfinished block.
    pub fn position(&self) -> Option<Value> {
        self.raw_position().0
    }

    pub fn compare(&self, predicate: Predicate, a: Value, b: Value) -> Value {
        self.raw_compare(predicate.0, a, b)
    }

    /// Gives an instruction exactly those of `flags` that apply to it. Does nothing to a constant.
    pub fn set_flags(&self, value: Value, flags: Flags) {
        self.raw_set_flags(value, flags.0);
    }

    /// Puts one new block on all edges `from -> to`, unless they are of a kind that cannot be split.
    pub fn split_edge(&self, from: Block, to: Block) -> Option<Block> {
        self.raw_split_edge(from, to).0
    }
}
