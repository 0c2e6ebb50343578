//! What a function may ask about the module around it.

use std::ffi::{CStr, CString};

use llvm_sys::core::*;
use llvm_sys::prelude::LLVMModuleRef;

use super::{Function, Value};

impl Function {
    pub(super) fn raw_module(&self) -> LLVMModuleRef {
        // SAFETY: a function is a global value.
        unsafe { LLVMGetGlobalParent(self.as_value().raw()) }
    }

    /// The target's triple, such as `x86_64-pc-linux-gnu`; empty if the module names none.
    pub fn triple(&self) -> String {
        // SAFETY: LLVM returns a string that ends with a zero and lives as long as the module.
        unsafe { CStr::from_ptr(LLVMGetTarget(self.raw_module())) }.to_string_lossy().into()
    }

    /// The module declares or defines a function of that name.
    pub fn module_has_function(&self, name: &str) -> bool {
        CString::new(name).is_ok_and(|name| self.sibling(&name).is_some())
    }

    /// The module declares or defines a variable of that name.
    pub fn module_has_variable(&self, name: &str) -> bool {
        // SAFETY: the name ends with a zero.
        CString::new(name).is_ok_and(|name| !unsafe { LLVMGetNamedGlobal(self.raw_module(), name.as_ptr()) }.is_null())
    }
}

impl Value {
    /// A global variable that this module defines.
    pub fn is_defined_variable(self) -> bool {
        // SAFETY: the second query is made only of a global variable.
        unsafe { !LLVMIsAGlobalVariable(self.raw()).is_null() && LLVMIsDeclaration(self.raw()) == 0 }
    }
}
