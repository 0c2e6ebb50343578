//! Memory accesses across iterations: aliasing, `errno`, stack slots and alias scopes; and cleaning up after them.

use super::{Block, Editor, Function, Loop, Maybe, Metadata, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("access.h");
        type Type = crate::llvm::Type;
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;

        fn may_alias(function: &Function, a: Value, a_tag: MaybeValue, b: Value, b_tag: MaybeValue) -> bool;
        fn may_modify(function: &Function, writer: Value, pointer: Value, tag: MaybeValue) -> bool;
        fn tags_may_alias(function: &Function, pointer: Value, a: MaybeValue, b: MaybeValue) -> bool;
        fn any_lane(editor: &Editor, truths: Value) -> Value;
        fn first_lane(editor: &Editor, vector: Value) -> Value;
        fn double_type(function: &Function) -> Type;
        fn is_read_only(function: &Function, pointer: Value, tag: MaybeValue) -> bool;
        fn underlying_object(pointer: Value) -> Value;
        fn is_local_object(object: Value) -> bool;
        fn offset_in_object(function: &Function, pointer: Value) -> i64;
        fn call_has_attribute(call: Value, name: &str) -> bool;
        fn touches_hidden_state(call: Value) -> bool;
        fn dynamic_slot(editor: &Editor, bytes: Value, alignment: u64) -> Value;
        fn save_stack(editor: &Editor) -> Value;
        fn restore_stack(editor: &Editor, saved: Value) -> Value;
        fn string_constant(editor: &Editor, contents: &str) -> Value;
        fn call_library(editor: &Editor, name: &str, arguments: &[Value], fixed: usize) -> Value;
        fn errno_address(editor: &Editor) -> Value;
        fn library_function(function: &Function, call: Value) -> String;
        fn exact_callee_body(call: Value) -> Vec<Value>;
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

/// All of the object that a pointer leads into, as accessed under a type-based alias tag.
#[derive(Clone, Copy)]
pub struct Object {
    pub pointer: Value,
    pub tag: Option<Metadata>,
}

impl Object {
    fn raw_tag(self) -> Maybe<Value> {
        Maybe(self.tag.map(Metadata::as_value))
    }
}

impl Function {
    /// What alias analysis says. The caller must know for how long that holds.
    pub fn may_alias(&self, a: Object, b: Object) -> bool {
        ffi::may_alias(self, a.pointer, a.raw_tag(), b.pointer, b.raw_tag())
    }

    /// As [`Self::may_alias`], of what an instruction writes.
    pub fn may_modify(&self, writer: Value, object: Object) -> bool {
        ffi::may_modify(self, writer, object.pointer, object.raw_tag())
    }

    /// What the tags alone say, wherever the pointers lead.
    pub fn tags_may_alias(&self, a: Object, b: Object) -> bool {
        ffi::tags_may_alias(self, a.pointer, a.raw_tag(), b.raw_tag())
    }

    pub fn double_type(&self) -> Type {
        ffi::double_type(self)
    }

    /// Nothing changes the object while the function runs.
    pub fn is_read_only(&self, object: Object) -> bool {
        ffi::is_read_only(self, object.pointer, object.raw_tag())
    }

    /// The sum of the constant steps, known to be in bounds, by which the pointer was last moved.
    pub fn offset_in_object(&self, pointer: Value) -> i64 {
        ffi::offset_in_object(self, pointer)
    }

    /// The name of the C library's function that this calls, if the call reads no memory.
    pub fn library_function(&self, call: Value) -> Option<String> {
        Some(ffi::library_function(self, call)).filter(|name| !name.is_empty())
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
    /// The type that a load or store moves.
    pub fn accessed_type(self) -> Type {
        if self.opcode() == super::Opcode::Store { self.operand(0).ty() } else { self.ty() }
    }

    /// The pointer that this one is an offset from. Stops at a phi or a select.
    pub fn underlying_object(self) -> Value {
        ffi::underlying_object(self)
    }

    /// An `alloca`, a fresh allocation or a `noalias` argument.
    pub fn is_local_object(self) -> bool {
        ffi::is_local_object(self)
    }

    /// The call, or the function that it calls, has an attribute such as `nosync`.
    pub fn call_has_attribute(self, name: &str) -> bool {
        ffi::call_has_attribute(self, name)
    }

    /// The call may read or write state that no pointer leads to, such as the floating-point environment.
    pub fn touches_hidden_state(self) -> bool {
        ffi::touches_hidden_state(self)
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

    /// An `alloca` of so many bytes at the position.
    pub fn dynamic_slot(&self, bytes: Value, alignment: u64) -> Value {
        ffi::dynamic_slot(self, bytes, alignment)
    }

    pub fn any_lane(&self, truths: Value) -> Value {
        ffi::any_lane(self, truths)
    }

    pub fn first_lane(&self, vector: Value) -> Value {
        ffi::first_lane(self, vector)
    }

    pub fn save_stack(&self) -> Value {
        ffi::save_stack(self)
    }

    /// Frees what was allocated on the stack since [`Self::save_stack`].
    pub fn restore_stack(&self, saved: Value) -> Value {
        ffi::restore_stack(self, saved)
    }

    /// The address of the text, with a zero after it.
    pub fn string_constant(&self, contents: &str) -> Value {
        ffi::string_constant(self, contents)
    }

    /// Calls a function of the C library for its effect. Arguments beyond the first `fixed` are variadic.
    pub fn call_library(&self, name: &str, arguments: &[Value], fixed: usize) -> Value {
        ffi::call_library(self, name, arguments, fixed)
    }

    /// Requires a C library that has `__errno_location`.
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
