//! Calls and attributes, and the rules for what a call's attributes forbid.

use std::ffi::c_uint;
use std::sync::LazyLock;

use llvm_sys::LLVMAttributeFunctionIndex as WHOLE_FUNCTION;
use llvm_sys::LLVMTailCallKind::LLVMTailCallKindMustTail;
use llvm_sys::core::*;

use super::{Block, Editor, Function, Opcode, Value};

/// An attribute that LLVM knows, by its number in the host.
pub(super) struct Attribute(LazyLock<c_uint>);

/// Zero if LLVM does not know the name.
fn number_of(name: &str) -> c_uint {
    inkwell::attributes::Attribute::get_named_enum_kind_id(name)
}

macro_rules! attributes {
    ($($name:ident = $text:literal),* $(,)?) => {
        $(pub(super) static $name: Attribute = Attribute(LazyLock::new(|| number_of($text)));)*
    };
}

attributes!(
    COLD = "cold",
    CONVERGENT = "convergent",
    MEMORY = "memory",
    MINSIZE = "minsize",
    NO_DUPLICATE = "noduplicate",
    NO_MERGE = "nomerge",
    NO_UNWIND = "nounwind",
    OPTSIZE = "optsize",
    PRESPLIT_COROUTINE = "presplitcoroutine",
    RETURNS_TWICE = "returns_twice",
    STRICT_FP = "strictfp",
    WILL_RETURN = "willreturn",
);

// SAFETY of the calls of LLVM in this file: each follows a test that its value is a call, or a function.
impl Attribute {
    pub(super) fn is_on_function(&self, function: Value) -> bool {
        function.is_a(LLVMIsAFunction)
            && !unsafe { LLVMGetEnumAttributeAtIndex(function.raw(), WHOLE_FUNCTION, *self.0) }.is_null()
    }
}

impl Value {
    /// A `call`, an `invoke` or a `callbr`.
    pub(super) fn is_call(self) -> bool {
        matches!(self.opcode(), Opcode::Call | Opcode::Invoke | Opcode::CallBr)
    }

    fn called_value(self) -> Value {
        self.require(self.is_call(), "a call");
        Value::new(unsafe { LLVMGetCalledValue(self.raw()) })
    }

    /// The function that a call names directly.
    pub fn callee(self) -> Option<Value> {
        if !self.is_call() {
            return None;
        }
        let called = Value::from_raw(unsafe { LLVMGetCalledValue(self.raw()) })?;
        let fits = || unsafe { LLVMGlobalGetValueType(called.raw()) == LLVMGetCalledFunctionType(self.raw()) };
        (called.is_a(LLVMIsAFunction) && fits()).then_some(called)
    }

    pub fn argument_count(&self) -> usize {
        self.require(self.is_call(), "a call");
        unsafe { LLVMGetNumArgOperands(self.raw()) as usize }
    }

    /// The call, or the function that it names, has one of these attributes.
    fn call_has_any(self, numbers: &[c_uint]) -> bool {
        let called = self.called_value();
        let is_direct = called.is_a(LLVMIsAFunction);
        numbers.iter().any(|&number| unsafe {
            !LLVMGetCallSiteEnumAttribute(self.raw(), WHOLE_FUNCTION, number).is_null()
                || is_direct && !LLVMGetEnumAttributeAtIndex(called.raw(), WHOLE_FUNCTION, number).is_null()
        })
    }

    /// The call, or the function that it calls, has an attribute such as `nosync`.
    pub fn call_has_attribute(self, name: &str) -> bool {
        self.call_has_any(&[number_of(name)])
    }

    /// A call that neither unwinds nor fails to return.
    pub fn is_returning_call(self) -> bool {
        self.is_call() && self.call_has_any(&[*WILL_RETURN.0]) && self.call_has_any(&[*NO_UNWIND.0])
    }

    /// A call that nothing may separate from the return after it.
    pub fn is_musttail_call(self) -> bool {
        self.opcode() == Opcode::Call && unsafe { LLVMGetTailCallKind(self.raw()) } == LLVMTailCallKindMustTail
    }

    /// A call whose meaning depends on where it stands: convergent, inline assembly, `strictfp`, with bundles,
    /// `musttail`, `nomerge`, `noduplicate`, `returns_twice`, or a thread-local's address.
    pub fn is_special_call(&self) -> bool {
        self.is_call()
            && (self.called_value().is_a(LLVMIsAInlineAsm)
                || unsafe { LLVMGetNumOperandBundles(self.raw()) } != 0
                || self.is_musttail_call()
                || self.call_has_any(&[*CONVERGENT.0, *STRICT_FP.0, *NO_MERGE.0, *NO_DUPLICATE.0, *RETURNS_TWICE.0])
                || self.intrinsic() == "llvm.threadlocal.address")
    }

    /// Its block may be copied onto another path.
    pub fn can_be_duplicated(&self) -> bool {
        if self.is_call() && self.call_has_any(&[*NO_DUPLICATE.0, *CONVERGENT.0, *RETURNS_TWICE.0]) {
            return false;
        }
        !self.ty().is_token() && !matches!(self.opcode(), Opcode::IndirectBr | Opcode::CallBr)
    }
}

impl Function {
    /// `optsize`, `minsize` or `cold`.
    pub fn wants_small_code(&self) -> bool {
        [&OPTSIZE, &MINSIZE, &COLD].into_iter().any(|attribute| attribute.is_on_function(self.as_value()))
    }

    /// The function wants small code, or a profile says that the block is cold.
    pub fn is_cold(&self, block: Block) -> bool {
        self.wants_small_code() || self.is_cold_in_profile(block)
    }

    /// A coroutine that has not been split, and so may change thread at a suspension.
    pub fn is_coroutine(&self) -> bool {
        PRESPLIT_COROUTINE.is_on_function(self.as_value())
    }

    /// One that LLVM knows, such as `strictfp`, or one in quotes.
    pub fn has_attribute(&self, name: &str) -> bool {
        match number_of(name) {
            0 => self.routine().note(name).is_some(),
            number => !unsafe { LLVMGetEnumAttributeAtIndex(self.as_value().raw(), WHOLE_FUNCTION, number) }.is_null(),
        }
    }
}

impl Editor {
    /// `memory` is added as `memory(none)`.
    pub(super) fn add_attributes(&self, call: Value, attributes: &[&Attribute]) {
        call.require(call.is_call(), "a call");
        for attribute in attributes {
            let attribute = self.function().context().create_enum_attribute(*attribute.0, 0);
            unsafe { LLVMAddCallSiteAttribute(call.raw(), WHOLE_FUNCTION, attribute.as_mut_ptr()) }
        }
    }
}
