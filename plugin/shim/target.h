// Costs and registers, from TargetTransformInfo. src/llvm/target.rs documents each query.
#pragma once
#include "function.h"

namespace semel {

uint32_t register_class(const Function &function, Type type, uint32_t lanes);
uint32_t register_count(const Function &function, uint32_t register_class);
bool has_inexact_vectors(const Function &function);
uint32_t vector_bits(const Function &function);
bool has_fused_multiply_add(const Function &function, Type type);
bool has_vector_form(const Function &function, Value call, uint32_t lanes);
int64_t instruction_cost(const Function &function, Value instruction, uint32_t lanes);
int64_t operation_cost(const Function &function, Opcode opcode, Type type, MaybeValue right, uint32_t lanes);
int64_t cast_cost(const Function &function, Opcode opcode, Type from, Type to, uint32_t lanes);
bool has_masked_load(const Function &function, Type vector);
bool has_masked_store(const Function &function, Type vector);
bool has_gather(const Function &function, Type vector);
bool is_lanewise_intrinsic(Value value);
bool stays_scalar(Value call, size_t operand);
int64_t splice_cost(const Function &function, Type type, uint32_t lanes);
double edge_frequency(const Function &function, Block from, Block to);
int64_t latency(const Function &function, Value instruction);

} // namespace semel
