// What the calling convention and the back end do with registers. src/llvm/registers.rs documents each query.
#pragma once
#include "function.h"

namespace semel {

rust::String architecture(const Function &function);
bool targets_windows(const Function &function);
uint32_t register_parts(const Function &function, Type type);
bool becomes_call(const Function &function, Value instruction);
bool is_frame_address(Value value);
bool may_be_undef(Value value);
int64_t field_offset(const Function &function, Value address, size_t operand);
uint64_t index_scale(const Function &function, Value address, size_t operand);

} // namespace semel
