//! What lies around a function: its callers, the attributes of its parameters, and notes that outlast a pass.

use std::ffi::CStr;

use llvm_sys::LLVMAttributeFunctionIndex;
use llvm_sys::core::*;
use llvm_sys::target::{LLVMABISizeOfType, LLVMGetModuleDataLayout, LLVMOffsetOfElement};
use llvm_sys::{LLVMOpcode, LLVMTypeKind};

use super::metadata::{context_of, slot, text};
use super::{Function, Metadata, Opcode, Value};

/// Any function of the module, defined or only declared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Routine(Value);

// This gives a number, since the host may know more opcodes than llvm-sys's enum does.
unsafe extern "C" {
    #[link_name = "LLVMGetConstOpcode"]
    fn const_opcode(constant: llvm_sys::prelude::LLVMValueRef) -> std::ffi::c_uint;
}

impl Function {
    pub fn routine(&self) -> Routine {
        Routine(self.as_value())
    }

    /// The function of that name in the same module.
    pub fn sibling(&self, name: &CStr) -> Option<Routine> {
        // SAFETY: a function that a pass runs on has a module.
        let found = unsafe { LLVMGetNamedFunction(self.raw_module(), name.as_ptr()) };
        Value::from_raw(found).map(Routine)
    }

    /// The names and versions of the compilers that wrote the module.
    pub fn producers(&self) -> Vec<String> {
        // SAFETY: the vector has room for all the operands.
        let nodes = unsafe {
            let (module, name) = (self.raw_module(), c"llvm.ident".as_ptr());
            let mut nodes = vec![std::ptr::null_mut(); LLVMGetNamedMetadataNumOperands(module, name) as usize];
            LLVMGetNamedMetadataOperands(module, name, nodes.as_mut_ptr());
            nodes
        };
        nodes.into_iter().filter_map(|node| Metadata::wrap(node)?.operand(0)?.as_text()).collect()
    }

    /// The pointer and the bytes that a `getelementptr` of constant indices adds to it, be it an instruction or not.
    pub fn constant_step(&self, address: Value) -> Option<(Value, i64)> {
        let raw = address.raw();
        // SAFETY: the opcode is checked, and a valid `getelementptr` has an index for each type that is entered.
        unsafe {
            let is_folded = !LLVMIsAConstantExpr(raw).is_null()
                && const_opcode(raw) == LLVMOpcode::LLVMGetElementPtr as std::ffi::c_uint;
            if !is_folded && address.opcode() != Opcode::GetElementPtr || !address.ty().is_pointer() {
                return None;
            }
            let layout = LLVMGetModuleDataLayout(self.raw_module());
            let (mut ty, mut bytes) = (LLVMGetGEPSourceElementType(raw), 0i64);
            for position in 1..LLVMGetNumOperands(raw) as u32 {
                let index = Value::from_raw(LLVMGetOperand(raw, position))?.as_integer()?;
                match LLVMGetTypeKind(ty) {
                    LLVMTypeKind::LLVMScalableVectorTypeKind | LLVMTypeKind::LLVMTargetExtTypeKind => return None,
                    _ if position == 1 => {}
                    LLVMTypeKind::LLVMArrayTypeKind => ty = LLVMGetElementType(ty),
                    LLVMTypeKind::LLVMStructTypeKind => {
                        bytes = bytes.checked_add(LLVMOffsetOfElement(layout, ty, index as u32) as i64)?;
                        ty = LLVMStructGetTypeAtIndex(ty, index as u32);
                        continue;
                    }
                    _ => return None,
                }
                bytes = bytes.checked_add(index.checked_mul(LLVMABISizeOfType(layout, ty) as i64)?)?;
            }
            Some((Value::from_raw(LLVMGetOperand(raw, 0))?, bytes))
        }
    }
}

impl Routine {
    pub fn name(self) -> String {
        self.0.name()
    }

    pub fn parameters(self) -> Vec<Value> {
        // SAFETY: this is a function, and the index is in range.
        let get = |index| Value::from_raw(unsafe { LLVMGetParam(self.0.raw(), index) });
        // SAFETY: this is a function.
        (0..unsafe { LLVMCountParams(self.0.raw()) }).filter_map(get).collect()
    }

    pub fn parameter_has(self, index: usize, attribute: &str) -> bool {
        // SAFETY: this is a function; LLVM has no attribute for an unknown kind or parameter.
        unsafe {
            let kind = LLVMGetEnumAttributeKindForName(attribute.as_ptr().cast(), attribute.len());
            kind != 0 && !LLVMGetEnumAttributeAtIndex(self.0.raw(), index as u32 + 1, kind).is_null()
        }
    }

    /// The calls that name it.
    pub fn calls(self) -> Vec<Value> {
        // SAFETY: each use is followed only if it is not null.
        let (first, next, user) = unsafe {
            (LLVMGetFirstUse(self.0.raw()), |each| LLVMGetNextUse(each), |each| Value::from_raw(LLVMGetUser(each)))
        };
        let present = |each: llvm_sys::prelude::LLVMUseRef| (!each.is_null()).then_some(each);
        let users = std::iter::successors(present(first), |&each| present(next(each))).filter_map(user);
        users.filter(|each| each.called() == Some(self) && each.block().is_some()).collect()
    }

    /// The text of a string attribute.
    pub fn note(self, key: &str) -> Option<String> {
        let (function, mut length) = (self.0.raw(), 0);
        // SAFETY: this is a function, and the attribute is read only if it is there.
        unsafe {
            let found = LLVMGetStringAttributeAtIndex(
                function,
                LLVMAttributeFunctionIndex,
                key.as_ptr().cast(),
                key.len() as u32,
            );
            if found.is_null() { None } else { text(LLVMGetStringAttributeValue(found, &mut length), length as usize) }
        }
    }

    /// Outdates no analysis, and so needs no edit.
    pub fn set_note(self, key: &str, contents: &str) {
        // SAFETY: this is a function, and LLVM copies the strings.
        unsafe {
            let attribute = LLVMCreateStringAttribute(
                context_of(self.0),
                key.as_ptr().cast(),
                key.len() as u32,
                contents.as_ptr().cast(),
                contents.len() as u32,
            );
            LLVMAddAttributeAtIndex(self.0.raw(), LLVMAttributeFunctionIndex, attribute);
        }
    }
}

impl Value {
    /// The function that holds an instruction which has not been erased.
    pub fn routine(self) -> Option<Routine> {
        self.block()?;
        // SAFETY: this is an instruction in a block.
        Value::from_raw(unsafe { LLVMGetBasicBlockParent(LLVMGetInstructionParent(self.raw())) }).map(Routine)
    }

    /// The function that a call names, even with another type than its own.
    pub fn called(self) -> Option<Routine> {
        if !matches!(self.opcode(), Opcode::Call | Opcode::Invoke) {
            return None;
        }
        // SAFETY: this is a call.
        Value::from_raw(unsafe { LLVMIsAFunction(LLVMGetCalledValue(self.raw())) }).map(Routine)
    }

    /// The text that [`Self::set_note`] gave the instruction.
    pub fn note(self, kind: &str) -> Option<String> {
        self.metadata(kind)?.operand(0)?.as_text()
    }

    /// Goes with the instruction when it is inlined. Outdates no analysis, and so needs no edit.
    pub fn set_note(self, kind: &str, contents: &str) {
        let (instruction, kind) = slot(self, kind);
        let node = Metadata::node(self, &[Metadata::string(self, contents)]);
        // SAFETY: an instruction and a node.
        unsafe { LLVMSetMetadata(instruction, kind, node.as_value().raw()) }
    }
}
