// Memory accesses across iterations: aliasing, tags and scopes. src/llvm/access.rs documents each one.
#pragma once
#include "editor.h"

namespace semel {

bool may_alias(const Function &function, Value a, MaybeValue a_tag, Value b, MaybeValue b_tag);
bool may_modify(const Function &function, Value writer, Value pointer, MaybeValue tag);
bool tags_may_alias(const Function &function, Value pointer, MaybeValue a, MaybeValue b);
bool is_read_only(const Function &function, Value pointer, MaybeValue tag);
Value underlying_object(Value pointer);
bool is_local_object(Value object);
int64_t offset_in_object(const Function &function, Value pointer);
bool touches_hidden_state(Value call);
Value save_stack(const Editor &editor);
rust::String library_function(const Function &function, Value call);
rust::Vec<Value> exact_callee_body(Value call);
bool is_parallel_loop(const Function &function, Block header);

void inherit_type_tags(Value access, rust::Slice<const Value> originals);
void declare_apart(const Editor &editor, rust::Slice<const Value> these, rust::Slice<const Value> those);
void promote_slots(const Function &function, rust::Slice<const Value> slots);
bool simplify_block(const Editor &editor, Block block);
void remove_dead_code(const Function &function);

} // namespace semel
