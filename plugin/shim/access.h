// Memory accesses across iterations: aliasing, errno, buffers and scopes. src/llvm/access.rs documents each one.
#pragma once
#include "editor.h"

namespace semel {

bool may_ever_alias(const Function &function, Value access, Value other);
bool may_share_memory(const Function &function, Value access, Value other);
bool is_int_member(Value access);
void tag_as_errno(const Editor &editor, Value call, Value int_member);
bool knows_errno_address(const Function &function);
Value errno_address(const Editor &editor);
bool may_be_errno(const Function &function, Value access);
rust::String library_function(const Function &function, Value call);
rust::Vec<Value> exact_callee_body(Value call);
bool may_recurse(const Function &function, size_t budget);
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
