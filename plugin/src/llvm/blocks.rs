//! A block's instructions and edges.

use inkwell::basic_block::BasicBlock;
use llvm_sys::LLVMOpcode::{LLVMCatchPad, LLVMCatchSwitch, LLVMCleanupPad, LLVMLandingPad};
use llvm_sys::core::*;

use super::fatal::fatal;
use super::{Block, Value};

fn is_pad(instruction: Value) -> bool {
    instruction.has_opcode(&[LLVMLandingPad, LLVMCatchPad, LLVMCleanupPad, LLVMCatchSwitch])
}

// SAFETY of the calls of LLVM here: each is given a block, one of its instructions, or the index of a successor.
impl Block {
    pub(super) fn as_inkwell(self) -> BasicBlock<'static> {
        unsafe { BasicBlock::new(self.raw()) }.expect("a handle is not null")
    }

    /// The instructions, for a caller that changes none of them on the way.
    pub(super) fn walk(self) -> impl Iterator<Item = Value> {
        let first = Value::from_raw(unsafe { LLVMGetFirstInstruction(self.raw()) });
        std::iter::successors(first, |each| Value::from_raw(unsafe { LLVMGetNextInstruction(each.raw()) }))
    }

    pub fn instructions(&self) -> Vec<Value> {
        // Most blocks fit, which spares growing the vector.
        let mut instructions = Vec::with_capacity(16);
        instructions.extend(self.walk());
        instructions
    }

    pub fn phis(&self) -> Vec<Value> {
        self.walk().take_while(|each| each.is_a(LLVMIsAPHINode)).collect()
    }

    fn first_after_phis(self) -> Option<Value> {
        self.walk().find(|each| !each.is_a(LLVMIsAPHINode))
    }

    /// The first instruction before which ordinary code may go; a `catchswitch` block has none.
    pub fn insertion_point(self) -> Option<Value> {
        let first = self.first_after_phis()?;
        if is_pad(first) { first.next() } else { Some(first) }
    }

    pub fn is_landing_pad(&self) -> bool {
        self.first_after_phis().is_some_and(is_pad)
    }

    /// None while the block is being built.
    pub(super) fn terminator_so_far(self) -> Option<Value> {
        Value::from_raw(unsafe { LLVMGetBasicBlockTerminator(self.raw()) })
    }

    pub fn terminator(&self) -> Value {
        self.terminator_so_far().unwrap_or_else(|| fatal("semel: this block has no terminator"))
    }

    /// One entry for each edge, so a block may appear twice; the same goes for `predecessors`.
    pub fn successors(&self) -> Vec<Block> {
        let Some(terminator) = self.terminator_so_far().map(Value::raw) else { return Vec::new() };
        let count = unsafe { LLVMGetNumSuccessors(terminator) };
        (0..count).map(|index| Block::new(unsafe { LLVMGetSuccessor(terminator, index) })).collect()
    }

    /// The terminators that lead here, and the constant that holds the block's address.
    fn users(self) -> impl Iterator<Item = Value> {
        Value::new(unsafe { LLVMBasicBlockAsValue(self.raw()) }).all_users()
    }

    pub fn predecessors(&self) -> Vec<Block> {
        self.users().filter_map(Value::block).collect()
    }

    pub fn has_one_predecessor(&self) -> bool {
        self.users().filter(|user| user.is_instruction()).take(2).count() == 1
    }

    pub fn has_address_taken(&self) -> bool {
        self.users().any(|user| user.is_a(LLVMIsABlockAddress))
    }
}

impl Value {
    /// The handle on an instruction that is held through inkwell.
    ///
    /// # Safety
    /// The handle, and all that come from it, must not outlive the instruction's module.
    pub unsafe fn from_inkwell(instruction: inkwell::values::InstructionValue<'_>) -> Self {
        Self::of(instruction)
    }
}
