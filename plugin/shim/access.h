// Memory accesses across iterations: aliasing, errno, buffers and scopes. src/llvm/access.rs documents each one.
#pragma once
#include "editor.h"

namespace semel {

bool may_alias(const Function &function, Value a, MaybeValue a_tag, Value b, MaybeValue b_tag);
bool may_modify(const Function &function, Value writer, Value pointer, MaybeValue tag);
bool tags_may_alias(const Function &function, Value pointer, MaybeValue a, MaybeValue b);
Value any_lane(const Editor &editor, Value truths);
Value first_lane(const Editor &editor, Value vector);
Type double_type(const Function &function);
bool is_read_only(const Function &function, Value pointer, MaybeValue tag);
Value underlying_object(Value pointer);
bool is_local_object(Value object);
int64_t offset_in_object(const Function &function, Value pointer);
bool call_has_attribute(Value call, rust::Str name);
bool touches_hidden_state(Value call);
Value dynamic_slot(const Editor &editor, Value bytes, uint64_t alignment);
Value save_stack(const Editor &editor);
Value restore_stack(const Editor &editor, Value saved);
Value string_constant(const Editor &editor, rust::Str contents);
Value call_library(const Editor &editor, rust::Str name, rust::Slice<const Value> arguments, size_t fixed);
Value errno_address(const Editor &editor);
rust::String library_function(const Function &function, Value call);
rust::Vec<Value> exact_callee_body(Value call);
bool is_parallel_loop(const Function &function, Block header);

Value element_address(const Editor &editor, Value pointer, Value index, uint64_t scale);
Value stack_slot(const Editor &editor, Type type, uint64_t count, uint64_t alignment);
Value test_float_class(const Editor &editor, Value value, uint32_t classes);
void inherit_type_tags(Value access, rust::Slice<const Value> originals);
void declare_apart(const Editor &editor, rust::Slice<const Value> these, rust::Slice<const Value> those);
void forget_scopes(Value access);
void promote_slots(const Function &function, rust::Slice<const Value> slots);
bool simplify_block(const Editor &editor, Block block);
void remove_dead_code(const Function &function);

} // namespace semel
