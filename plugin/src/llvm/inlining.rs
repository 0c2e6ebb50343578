//! Inlining one call, and splitting the stack slots that it leaves.

use super::{Function, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("inlining.h");
        type Value = crate::llvm::Value;
        type Function = crate::llvm::Function;

        fn inlinable_body(function: &Function, call: Value) -> Vec<Value>;
        fn inline_call(function: &Function, call: Value) -> bool;
        fn split_slots(function: &Function);
    }
}

impl Function {
    /// The instructions of the called function, if it has no loop and LLVM's inliner would refuse it only for its size.
    pub fn inlinable_body(&self, call: Value) -> Option<Vec<Value>> {
        Some(ffi::inlinable_body(self, call)).filter(|body| !body.is_empty())
    }

    /// Requires a call with an [`Self::inlinable_body`]. An edit of its own, which frees the call.
    pub fn inline(&self, call: Value) -> bool {
        assert!(!self.is_editing(), "edits do not nest");
        ffi::inline_call(self, call)
    }

    /// Turns the fields of stack slots into SSA values where it can. An edit of its own, which frees their accesses
    /// and keeps every block.
    pub fn split_slots(&self) {
        assert!(!self.is_editing(), "edits do not nest");
        ffi::split_slots(self);
    }
}
