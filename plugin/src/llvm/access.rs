//! Memory accesses across iterations: aliasing, type tags and alias scopes; and cleaning up after them.

use super::{Block, Editor, Function, Loop, Maybe, Metadata, Type, Value};

#[cxx::bridge(namespace = "semel")]
mod ffi {
    unsafe extern "C++" {
        include!("access.h");
        type Value = crate::llvm::Value;
        type Block = crate::llvm::Block;
        type MaybeValue = crate::llvm::Maybe<crate::llvm::Value>;
        type Function = crate::llvm::Function;
        type Editor = crate::llvm::Editor;

        fn may_alias(function: &Function, a: Value, a_tag: MaybeValue, b: Value, b_tag: MaybeValue) -> bool;
        fn may_modify(function: &Function, writer: Value, pointer: Value, tag: MaybeValue) -> bool;
        fn tags_may_alias(function: &Function, pointer: Value, a: MaybeValue, b: MaybeValue) -> bool;
        fn is_read_only(function: &Function, pointer: Value, tag: MaybeValue) -> bool;
        fn underlying_object(pointer: Value) -> Value;
        fn is_local_object(object: Value) -> bool;
        fn offset_in_object(function: &Function, pointer: Value) -> i64;
        fn touches_hidden_state(call: Value) -> bool;
        fn save_stack(editor: &Editor) -> Value;
        fn library_function(function: &Function, call: Value) -> String;
        fn exact_callee_body(call: Value) -> Vec<Value>;
        fn is_parallel_loop(function: &Function, header: Block) -> bool;

        fn inherit_type_tags(access: Value, originals: &[Value]);
        fn declare_apart(editor: &Editor, these: &[Value], those: &[Value]);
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
    /// Gives an access the type-based alias tag that is true of all the originals.
    pub fn inherit_type_tags(&self, access: Value, originals: &[Value]) {
        ffi::inherit_type_tags(access, originals);
    }

    /// Promises that, from the current position until control returns to it, `these` never touch what `those` do.
    pub fn declare_apart(&self, these: &[Value], those: &[Value]) {
        ffi::declare_apart(self, these, those);
    }

    pub fn save_stack(&self) -> Value {
        ffi::save_stack(self)
    }

    pub fn forget_scopes(&self, access: Value) {
        self.set_metadata(access, "alias.scope", None);
        self.set_metadata(access, "noalias", None);
    }

    /// Frees what was allocated on the stack since [`Self::save_stack`].
    pub fn restore_stack(&self, saved: Value) -> Value {
        self.call_overloaded("llvm.stackrestore", &[saved.ty()], &[saved])
    }

    /// Folds what LLVM's simplifier can, and says whether anything did. Frees the folded and loses the position.
    pub fn simplify_block(&self, block: Block) -> bool {
        ffi::simplify_block(self, block)
    }
}
