//! Building calls: of intrinsics, of the C library and of assembly.

use std::ffi::{CString, c_uint};

use inkwell::types::{AsTypeRef, BasicType, FunctionType};
use llvm_sys::LLVMInlineAsmDialect::LLVMInlineAsmDialectATT;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};

use super::attributes::{MEMORY, NO_UNWIND, STRICT_FP, WILL_RETURN};
use super::builder::UNNAMED;
use super::fatal::fatal;
use super::{Editor, Type, Value};

fn terminated(text: &str) -> CString {
    CString::new(text).unwrap_or_else(|_| fatal("semel: a name or a text holds a zero byte"))
}

// SAFETY of the calls of LLVM here: the builder has a position, each array and name is valid for its length, and `call`
// checks the arguments against the signature.
impl Editor {
    /// `signature` is a function's type.
    fn call(&self, signature: LLVMTypeRef, callee: LLVMValueRef, arguments: &[Value]) -> Value {
        let mut parameters = vec![std::ptr::null_mut(); unsafe { LLVMCountParamTypes(signature) } as usize];
        unsafe { LLVMGetParamTypes(signature, parameters.as_mut_ptr()) };
        let checked = if unsafe { LLVMIsFunctionVarArg(signature) } != 0 { parameters.len() } else { usize::MAX };
        if !arguments.iter().take(checked).map(|each| each.ty().raw()).eq(parameters) {
            fatal(&format!("semel: the arguments do not fit a call of {:?}", Type::new(signature)));
        }
        let mut arguments: Vec<_> = arguments.iter().map(|each| each.raw()).collect();
        let count = arguments.len() as c_uint;
        Value::new(unsafe {
            LLVMBuildCall2(self.positioned(), signature, callee, arguments.as_mut_ptr(), count, UNNAMED)
        })
    }

    /// Calls any intrinsic. `overloads` are all the types that its full name spells out: `<4 x float>` and `i32` for
    /// `llvm.powi.v4f32.i32`, whose `name` is `llvm.powi`. LLVM does not check that there are enough of them.
    pub fn call_overloaded(&self, name: &str, overloads: &[Type], arguments: &[Value]) -> Value {
        let id = unsafe { LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len()) };
        if id == 0 || (unsafe { LLVMIntrinsicIsOverloaded(id) } != 0) == overloads.is_empty() {
            fatal(&format!("semel: there is no intrinsic {name} for the types {overloads:?}"));
        }
        let mut types: Vec<_> = overloads.iter().map(|each| each.raw()).collect();
        unsafe {
            let callee = LLVMGetIntrinsicDeclaration(self.function().raw_module(), id, types.as_mut_ptr(), types.len());
            self.call(LLVMGlobalGetValueType(callee), callee, arguments)
        }
    }

    /// A value in a general register, passed through an empty `asm` so that no optimiser knows it again.
    pub fn opaque_copy(&self, value: Value) -> Value {
        let ty = value.as_basic().get_type();
        let (signature, constraints) = (ty.fn_type(&[ty.into()], false).as_type_ref(), "=r,0");
        let (start, length) = (constraints.as_ptr().cast(), constraints.len());
        let code = unsafe { LLVMGetInlineAsm(signature, UNNAMED, 0, start, length, 0, 0, LLVMInlineAsmDialectATT, 0) };
        let call = self.call(signature, code, &[value]);
        self.add_attributes(call, &[&MEMORY, &NO_UNWIND, &WILL_RETURN]);
        if STRICT_FP.is_on_function(self.function().as_value()) {
            self.add_attributes(call, &[&STRICT_FP]);
        }
        call
    }

    /// True of infinities and NaNs.
    pub fn is_not_finite(&self, value: Value) -> Value {
        self.test_float_class(value, 0b10_0000_0111)
    }

    /// True of zeros and subnormal numbers.
    pub fn is_tiny(&self, value: Value) -> Value {
        self.test_float_class(value, 0b00_1111_0000)
    }

    fn test_float_class(&self, value: Value, classes: i64) -> Value {
        let classes = self.function().integer(value.ty().with_bits(32), classes);
        self.call_overloaded("llvm.is.fpclass", &[value.ty()], &[value, classes])
    }

    /// Calls whatever the module has of that name, and declares it if it has nothing.
    fn call_by_name(&self, name: &str, signature: FunctionType, arguments: &[Value]) -> Value {
        let (module, signature, text) = (self.function().raw_module(), signature.as_type_ref(), terminated(name));
        let callee = unsafe {
            let known = [
                LLVMGetNamedFunction(module, text.as_ptr()),
                LLVMGetNamedGlobal(module, text.as_ptr()),
                LLVMGetNamedGlobalAlias(module, text.as_ptr(), name.len()),
                LLVMGetNamedGlobalIFunc(module, text.as_ptr(), name.len()),
            ];
            known
                .into_iter()
                .find(|each| !each.is_null())
                .unwrap_or_else(|| LLVMAddFunction(module, text.as_ptr(), signature))
        };
        self.call(signature, callee, arguments)
    }

    /// Calls a function of the C library for its effect. Arguments beyond the first `fixed` are variadic.
    pub fn call_library(&self, name: &str, arguments: &[Value], fixed: usize) -> Value {
        let parameters: Vec<_> = arguments[..fixed].iter().map(|each| each.as_basic().get_type().into()).collect();
        let signature = self.function().context().void_type().fn_type(&parameters, fixed < arguments.len());
        let call = self.call_by_name(name, signature, arguments);
        self.add_attributes(call, &[&NO_UNWIND]);
        call
    }

    /// Requires a C library that has `__errno_location`.
    pub fn errno_address(&self) -> Value {
        let signature = self.function().context().ptr_type(Default::default()).fn_type(&[], false);
        let call = self.call_by_name("__errno_location", signature, &[]);
        self.add_attributes(call, &[&MEMORY, &NO_UNWIND, &WILL_RETURN]);
        call
    }

    /// The address of the text, with a zero after it.
    pub fn string_constant(&self, contents: &str) -> Value {
        let contents = terminated(contents);
        Value::new(unsafe { LLVMBuildGlobalString(self.positioned(), contents.as_ptr(), c"semel.text".as_ptr()) })
    }
}
