//! Memory accesses across iterations: aliasing, `errno`, stack slots and alias scopes; and cleaning up after them.

use super::{Block, Editor, Function, Loop, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("access.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;

        fn may_ever_alias(function: &Function, access: Value, other: Value) -> bool;
        fn may_share_memory(function: &Function, access: Value, other: Value) -> bool;
        fn is_int_member(access: Value) -> bool;
        fn tag_as_errno(editor: &Editor, call: Value, int_member: Value);
        fn knows_errno_address(function: &Function) -> bool;
        fn errno_address(editor: &Editor) -> Value;
        fn may_be_errno(function: &Function, access: Value) -> bool;
        fn library_function(function: &Function, call: Value) -> String;
        fn exact_callee_body(call: Value) -> Vec<Value>;
        fn may_recurse(function: &Function, budget: usize) -> bool;
        fn is_parallel_loop(function: &Function, header: Block) -> bool;

        fn element_address(editor: &Editor, pointer: Value, index: Value, scale: u64) -> Value;
        fn stack_slot(editor: &Editor, ty: Type, count: u64, alignment: u64) -> Value;
        fn test_float_class(editor: &Editor, value: Value, classes: u32) -> Value;
        fn inherit_type_tags(access: Value, originals: &[Value]);
        fn declare_apart(editor: &Editor, these: &[Value], those: &[Value]);
        fn forget_scopes(access: Value);
        fn promote_slots(function: &Function, slots: &[Value]);
        fn simplify_block(editor: &Editor, block: Block) -> bool;
        fn remove_dead_code(function: &Function);
    }
}

impl Function {
    /// A load or store, in any iteration of any loop, may touch memory that `writer` changes in any.
    pub fn may_ever_alias(&self, access: Value, writer: Value) -> bool {
        ffi::may_ever_alias(self, access, writer)
    }

    /// As [`Self::may_ever_alias`], for two loads or stores, whatever their types.
    pub fn may_share_memory(&self, access: Value, other: Value) -> bool {
        ffi::may_share_memory(self, access, other)
    }

    /// The load or store may be of `errno`.
    pub fn may_be_errno(&self, access: Value) -> bool {
        ffi::may_be_errno(self, access)
    }

    /// The target's C library has a function that gives the address of `errno`.
    pub fn knows_errno_address(&self) -> bool {
        ffi::knows_errno_address(self)
    }

    /// The name of the C library's function that this calls, if the call reads no memory.
    pub fn library_function(&self, call: Value) -> Option<String> {
        Some(ffi::library_function(self, call)).filter(|name| !name.is_empty())
    }

    /// The calls within this module may lead back here, as far as `budget` instructions show; an indirect one may.
    pub fn may_recurse(&self, budget: usize) -> bool {
        ffi::may_recurse(self, budget)
    }

    /// Turns stack slots that are only loaded and stored into SSA values. An edit of its own, which frees them.
    pub fn promote_slots(&self, slots: &[Value]) {
        assert!(!self.is_editing(), "edits do not nest");
        if !slots.is_empty() {
            ffi::promote_slots(self, slots);
        }
    }

    /// Removes dead instructions, cycles and branches. An edit of its own, which frees them.
    pub fn remove_dead_code(&self) {
        assert!(!self.is_editing(), "edits do not nest");
        ffi::remove_dead_code(self);
    }
}

impl Value {
    /// Its type-based alias tag says that it accesses a member of a struct, of type `int`.
    pub fn is_int_member(self) -> bool {
        ffi::is_int_member(self)
    }

    /// The instructions of the called function; none if the linker may substitute another definition.
    pub fn callee_body(self) -> Vec<Value> {
        ffi::exact_callee_body(self)
    }
}

impl Loop {
    /// The source promises that no iteration depends on another through memory, as `omp simd` does.
    pub fn is_parallel(self, function: &Function) -> bool {
        ffi::is_parallel_loop(function, self.header)
    }
}

impl Editor {
    /// `pointer + index * scale` bytes, where both addresses lie in one object.
    pub fn element_address(&self, pointer: Value, index: Value, scale: u64) -> Value {
        ffi::element_address(self, pointer, index, scale)
    }

    /// An `alloca` in the entry block, wherever the position is. Its operand is the 64-bit count.
    pub fn stack_slot(&self, ty: Type, count: u64, alignment: u64) -> Value {
        ffi::stack_slot(self, ty, count, alignment)
    }

    /// True of infinities and NaNs.
    pub fn is_not_finite(&self, value: Value) -> Value {
        ffi::test_float_class(self, value, 0b10_0000_0111)
    }

    /// True of zeros and subnormal numbers.
    pub fn is_tiny(&self, value: Value) -> Value {
        ffi::test_float_class(self, value, 0b00_1111_0000)
    }

    /// Gives an access the type-based alias tag that is true of all the originals.
    pub fn inherit_type_tags(&self, access: Value, originals: &[Value]) {
        ffi::inherit_type_tags(access, originals);
    }

    /// Promises that, from the current position until control returns to it, `these` never touch what `those` do.
    pub fn declare_apart(&self, these: &[Value], those: &[Value]) {
        ffi::declare_apart(self, these, those);
    }

    /// Tags a call as touching an `int` that is a member of none of the program's structs.
    pub fn tag_as_errno(&self, call: Value, int_member: Value) {
        ffi::tag_as_errno(self, call, int_member);
    }

    /// Requires [`Function::knows_errno_address`].
    pub fn errno_address(&self) -> Value {
        ffi::errno_address(self)
    }

    pub fn forget_scopes(&self, access: Value) {
        ffi::forget_scopes(access);
    }

    /// Folds what LLVM's simplifier can, and says whether anything did. Frees the folded and loses the position.
    pub fn simplify_block(&self, block: Block) -> bool {
        ffi::simplify_block(self, block)
    }
}
