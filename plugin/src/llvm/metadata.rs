//! Metadata on instructions: nodes, the strings and numbers in them, and source locations.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMContextRef, LLVMValueRef};

use super::fatal::fatal;
use super::{Editor, Value};

/// A node, or a string or a constant in one. Equal ones have equal handles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Metadata(Value);

pub(super) fn context_of(value: Value) -> LLVMContextRef {
    // SAFETY: every value has a type, and every type a context.
    unsafe { LLVMGetTypeContext(LLVMTypeOf(value.raw())) }
}

/// The instruction, and the number that its context has for a kind of metadata.
pub(super) fn slot(instruction: Value, kind: &str) -> (LLVMValueRef, u32) {
    if !instruction.is_instruction() {
        fatal("semel: wrong kind of value for metadata");
    }
    // SAFETY: the name is valid for that length.
    (instruction.raw(), unsafe {
        LLVMGetMDKindIDInContext(context_of(instruction), kind.as_ptr().cast(), kind.len() as u32)
    })
}

/// # Safety
/// `start` is null, or valid for `length` bytes.
pub(super) unsafe fn text(start: *const std::ffi::c_char, length: usize) -> Option<String> {
    // SAFETY: the caller's promise.
    (!start.is_null())
        .then(|| String::from_utf8_lossy(unsafe { std::slice::from_raw_parts(start.cast(), length) }).into())
}

impl Metadata {
    pub(super) fn as_value(self) -> Value {
        self.0
    }

    pub(super) fn wrap(raw: LLVMValueRef) -> Option<Self> {
        Value::from_raw(raw).map(Self)
    }

    pub fn is_node(self) -> bool {
        // SAFETY: a checked cast, which also accepts a wrapped constant; none of those is ever held here.
        !unsafe { LLVMIsAMDNode(self.0.raw()) }.is_null()
    }

    /// What an intrinsic's argument of type `metadata` holds.
    pub(super) fn passed_as(argument: Value) -> Self {
        argument.require(argument.is_a(LLVMIsAMDNode), "a node of metadata");
        Self(argument)
    }

    /// Empty if this is no node.
    pub(super) fn operands(self) -> Vec<Option<Self>> {
        if !self.is_node() {
            return Vec::new();
        }
        // SAFETY: this is a node, and there is room for all its operands.
        unsafe {
            let mut operands = vec![std::ptr::null_mut(); LLVMGetMDNodeNumOperands(self.0.raw()) as usize];
            LLVMGetMDNodeOperands(self.0.raw(), operands.as_mut_ptr());
            operands.into_iter().map(Self::wrap).collect()
        }
    }

    /// None if this is no node, or has no such operand.
    pub fn operand(self, index: usize) -> Option<Self> {
        *self.operands().get(index)?
    }

    pub fn as_text(self) -> Option<String> {
        let mut length = 0;
        // SAFETY: LLVM gives null for anything but a string.
        unsafe { text(LLVMGetMDString(self.0.raw(), &mut length), length as usize) }
    }

    /// A constant, as an operand for [`Self::node`].
    pub fn constant(value: Value) -> Self {
        assert!(value.is_constant(), "metadata holds only constants");
        Self(value)
    }

    /// A string in the context of `beside`.
    pub fn string(beside: Value, contents: &str) -> Self {
        // SAFETY: the text is valid for that length.
        let raw = unsafe {
            let string = LLVMMDStringInContext2(context_of(beside), contents.as_ptr().cast(), contents.len());
            LLVMMetadataAsValue(context_of(beside), string)
        };
        Self::wrap(raw).expect("LLVM makes a string")
    }

    /// A node in the context of `beside`.
    pub fn node(beside: Value, operands: &[Self]) -> Self {
        // SAFETY: each operand is metadata or a constant, and the array is valid for its length.
        let raw = unsafe {
            let mut operands: Vec<_> = operands.iter().map(|each| LLVMValueAsMetadata(each.0.raw())).collect();
            let node = LLVMMDNodeInContext2(context_of(beside), operands.as_mut_ptr(), operands.len());
            LLVMMetadataAsValue(context_of(beside), node)
        };
        Self::wrap(raw).expect("LLVM makes a node")
    }
}

impl Value {
    /// The instruction's node of a kind such as `tbaa`.
    pub fn metadata(self, kind: &str) -> Option<Metadata> {
        let (instruction, kind) = slot(self, kind);
        // SAFETY: `slot` has checked that this is an instruction.
        Metadata::wrap(unsafe { LLVMGetMetadata(instruction, kind) })
    }

    /// The list of the alias scopes that the instruction is in, and the list of those that it stays out of.
    pub(super) fn alias_scopes(self) -> impl Iterator<Item = Metadata> {
        // LLVM's bitcode fixes these numbers, and this is asked too often to look them up.
        const ALIAS_SCOPE: u32 = 7;
        const NOALIAS: u32 = 8;
        self.require(self.is_instruction(), "an instruction");
        // SAFETY: an instruction.
        [ALIAS_SCOPE, NOALIAS]
            .into_iter()
            .filter_map(move |kind| Metadata::wrap(unsafe { LLVMGetMetadata(self.raw(), kind) }))
    }

    /// The source file of an instruction that has a location.
    pub fn file(self) -> Option<String> {
        let mut length = 0;
        // SAFETY: only an instruction is asked, and LLVM gives the length of what it returns.
        let name = self
            .is_instruction()
            .then(|| unsafe { text(LLVMGetDebugLocFilename(self.raw(), &mut length), length as usize) });
        name.flatten().filter(|name| !name.is_empty())
    }
}

impl Editor {
    pub fn set_metadata(&self, instruction: Value, kind: &str, node: Option<Metadata>) {
        assert!(node.is_none_or(Metadata::is_node), "only a node can be attached");
        let (instruction, kind) = slot(instruction, kind);
        // SAFETY: an instruction, and a node or null.
        unsafe { LLVMSetMetadata(instruction, kind, node.map_or(std::ptr::null_mut(), |node| node.0.raw())) }
    }

    pub fn make_volatile(&self, access: Value) {
        if access.address().is_none() {
            fatal("semel: wrong kind of value for a volatile access");
        }
        // SAFETY: a load or a store.
        unsafe { LLVMSetVolatile(access.raw(), 1) }
    }
}
