//! Natural loops. A [`Loop`] is its header, so it stays good across edits for as long as that block heads a loop.

use super::{Block, Editor, Function, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("loops.h");
        type Block = crate::llvm::Block;
        type MaybeBlock = crate::llvm::Maybe<crate::llvm::Block>;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;

        fn loop_headers(function: &Function) -> Vec<Block>;
        fn innermost_loop(function: &Function, block: Block) -> MaybeBlock;
        fn loop_parent(function: &Function, header: Block) -> MaybeBlock;
        fn loop_children(function: &Function, header: Block) -> Vec<Block>;
        fn loop_blocks(function: &Function, header: Block) -> Vec<Block>;
        fn loop_exiting_blocks(function: &Function, header: Block) -> Vec<Block>;
        fn loop_contains(function: &Function, header: Block, block: Block) -> bool;
        fn loop_preheader(function: &Function, header: Block) -> MaybeBlock;
        fn loop_latch(function: &Function, header: Block) -> MaybeBlock;
        fn loop_is_canonical(function: &Function, header: Block) -> bool;
        fn loop_hint(function: &Function, header: Block, name: &str, value: &mut i64) -> bool;

        fn canonicalise_loop(function: &Function, header: Block);
        fn rotate_loop(function: &Function, header: Block, max_header_size: u32) -> MaybeBlock;
        fn unroll_loop_fully(function: &Function, header: Block) -> bool;
        fn drop_loop_hint(latch: Block, name: &str);
        fn set_loop_hint(editor: &Editor, latch: Block, name: &str, value: i32);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Loop {
    pub header: Block,
}

fn headed_by(header: Block) -> Loop {
    Loop { header }
}

impl Function {
    /// Every loop, outer before inner, in program order.
    pub fn loops(&self) -> Vec<Loop> {
        ffi::loop_headers(self).into_iter().map(headed_by).collect()
    }

    /// The innermost loop that holds the block.
    pub fn loop_of(&self, block: Block) -> Option<Loop> {
        ffi::innermost_loop(self, block).0.map(headed_by)
    }
}

impl Loop {
    pub fn parent(self, function: &Function) -> Option<Loop> {
        ffi::loop_parent(function, self.header).0.map(headed_by)
    }

    /// This loop and those around it, from the inside out.
    pub fn ancestry(self, function: &Function) -> impl Iterator<Item = Loop> {
        std::iter::successors(Some(self), |inner| inner.parent(function))
    }

    pub fn children(self, function: &Function) -> Vec<Loop> {
        ffi::loop_children(function, self.header).into_iter().map(headed_by).collect()
    }

    /// In reverse postorder, those of inner loops included.
    pub fn blocks(self, function: &Function) -> Vec<Block> {
        ffi::loop_blocks(function, self.header)
    }

    /// In the order of [`Self::blocks`], debug markers aside.
    pub fn instructions(self, function: &Function) -> Vec<Value> {
        self.blocks(function).iter().flat_map(Block::instructions).filter(|each| !each.is_debug_marker()).collect()
    }

    pub fn exiting_blocks(self, function: &Function) -> Vec<Block> {
        ffi::loop_exiting_blocks(function, self.header)
    }

    pub fn contains(self, function: &Function, block: Block) -> bool {
        ffi::loop_contains(function, self.header, block)
    }

    /// The value is an instruction inside the loop.
    pub fn defines(self, function: &Function, value: Value) -> bool {
        value.block().is_some_and(|block| self.contains(function, block))
    }

    pub fn preheader(self, function: &Function) -> Option<Block> {
        ffi::loop_preheader(function, self.header).0
    }

    /// The only block with an edge back to the header.
    pub fn latch(self, function: &Function) -> Option<Block> {
        ffi::loop_latch(function, self.header).0
    }

    /// The number of a hint such as `llvm.loop.vectorize.width`; 1 for a hint without one.
    pub fn hint(self, function: &Function, name: &str) -> Option<i64> {
        let mut value = 0;
        ffi::loop_hint(function, self.header, name, &mut value).then_some(value)
    }

    /// Tries to give the loop, and each one inside, a preheader, one latch, exits of its own, and phis there for
    /// the values that leave it. An edit of its own, which may free phis and unreachable blocks' terminators.
    pub fn canonicalise(self, function: &Function) -> bool {
        assert!(!function.is_editing(), "edits do not nest");
        ffi::canonicalise_loop(function, self.header);
        ffi::loop_is_canonical(function, self.header)
    }

    /// Moves the exit test of a canonical loop to its latch. An edit of its own, which frees parts of the header.
    pub fn rotate(self, function: &Function, max_header_size: u32) -> Option<Loop> {
        assert!(!function.is_editing(), "edits do not nest");
        ffi::rotate_loop(function, self.header, max_header_size).0.map(headed_by)
    }

    /// Unrolls a canonical loop of constant trip count. An edit of its own, which frees parts of the loop and of
    /// its neighbouring blocks.
    pub fn unroll_fully(self, function: &Function) -> bool {
        assert!(!function.is_editing(), "edits do not nest");
        ffi::unroll_loop_fully(function, self.header)
    }
}

impl Editor {
    pub fn drop_loop_hint(&self, latch: Block, name: &str) {
        ffi::drop_loop_hint(latch, name);
    }

    /// Sets a hint on the loop with this latch, and gives the loop an identity of its own.
    pub fn set_loop_hint(&self, latch: Block, name: &str, value: i32) {
        ffi::set_loop_hint(self, latch, name, value);
    }
}
