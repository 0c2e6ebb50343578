// Inlining one call, and splitting the stack slots that it leaves. src/llvm/inlining.rs documents each function.
#pragma once
#include "function.h"

namespace semel {

rust::Vec<Value> inlinable_body(const Function &function, Value call);
bool inline_call(const Function &function, Value call);
void split_slots(const Function &function);

} // namespace semel
