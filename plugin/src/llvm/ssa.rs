//! LLVM's SSAUpdater: one variable with definitions in several blocks, and the phis that join them.

use std::marker::PhantomData;

use cxx::UniquePtr;

use super::{Block, Editor, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("ssa.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type Updater;

        fn new_updater(ty: Type, name: &str) -> UniquePtr<Updater>;
        fn define(self: &Updater, block: Block, value: Value);
        fn at_start(self: &Updater, block: Block) -> Value;
        fn at_end(self: &Updater, block: Block) -> Value;
        fn detach_uses(self: &Updater, instruction: Value);
        fn attach_uses(self: &Updater, instruction: Value);
    }
}

/// Give all the definitions before asking for a value. Where none reaches, the value is undefined.
pub struct Variable<'e>(UniquePtr<ffi::Updater>, PhantomData<&'e Editor>);

impl Editor {
    /// `name` is for the phis.
    pub fn variable(&self, ty: Type, name: &str) -> Variable<'_> {
        Variable(ffi::new_updater(ty, name), PhantomData)
    }
}

impl Variable<'_> {
    /// Sets the value at the end of the block.
    pub fn define(&self, block: Block, value: Value) {
        self.0.define(block, value);
    }

    /// The value before the block's own definition.
    pub fn at_start(&self, block: Block) -> Value {
        self.0.at_start(block)
    }

    pub fn at_end(&self, block: Block) -> Value {
        self.0.at_end(block)
    }

    /// Takes a definition away from its users, but for those that follow it in its block.
    ///
    /// A variable takes over any phi that seems to hold it. So when several are repaired, all must be detached before
    /// the first is attached: a phi that still waits for its own repair is not what it seems.
    pub fn detach_uses(&self, instruction: Value) {
        self.0.detach_uses(instruction);
    }

    /// Gives each of those users the definition that reaches it. None of them may have been edited since.
    pub fn attach_uses(&self, instruction: Value) {
        self.0.attach_uses(instruction);
    }
}
