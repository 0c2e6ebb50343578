//! LLVM's own passes as a step of one of Semel's, and what is known of how a function is used.

use llvm_sys::LLVMLinkage;
use llvm_sys::core::*;
use llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout};

use super::{Function, Opcode, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("pipeline.h");
        type Function = crate::llvm::Function;

        fn run_pipeline(function: &Function, pipeline: &str);
        fn has_profile(function: &Function) -> bool;
    }
}

impl Function {
    /// Runs function passes, named as for `opt -passes`. An edit of its own, which may free any block or instruction.
    pub fn run_pipeline(&self, pipeline: &str) {
        assert!(!self.is_editing(), "edits do not nest");
        ffi::run_pipeline(self, pipeline);
    }

    /// [`Self::frequency`] is measured, not estimated.
    pub fn has_profile(&self) -> bool {
        ffi::has_profile(self)
    }

    /// No other module can name the function.
    pub fn is_internal(&self) -> bool {
        // SAFETY: a function is a global value.
        let linkage = unsafe { LLVMGetLinkage(self.as_value().raw()) };
        matches!(linkage, LLVMLinkage::LLVMInternalLinkage | LLVMLinkage::LLVMPrivateLinkage)
    }

    /// The bytes in each of the elements that an `alloca` counts; none if they depend on the length of a vector.
    pub fn slot_element_size(&self, slot: Value) -> Option<u64> {
        slot.require(slot.opcode() == Opcode::Alloca, "an alloca");
        // SAFETY: this is an `alloca`, whose type has a size.
        unsafe {
            let ty = LLVMGetAllocatedType(slot.raw());
            let layout = LLVMGetModuleDataLayout(self.raw_module());
            (!super::Type::new(ty).is_scalable()).then(|| LLVMABISizeOfType(layout, ty))
        }
    }
}

impl Value {
    /// What a global variable of this module holds when the program starts.
    pub fn initial_value(self) -> Option<Value> {
        // SAFETY: the query is made only of a global variable.
        self.is_defined_variable().then(|| Value::from_raw(unsafe { LLVMGetInitializer(self.raw()) }))?
    }
}
