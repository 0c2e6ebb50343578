#include "handles.h"

namespace semel {

rust::Vec<Value> Block::instructions() const {
  rust::Vec<Value> out;
  out.reserve(raw->size());
  for (llvm::Instruction &instruction : *raw)
    out.push_back(Value(&instruction));
  return out;
}

rust::Vec<Value> Block::phis() const { return collected<Value>(llvm::make_pointer_range(raw->phis())); }
rust::Vec<Block> Block::successors() const { return collected<Block>(llvm::successors(raw)); }
rust::Vec<Block> Block::predecessors() const { return collected<Block>(llvm::predecessors(raw)); }

rust::Vec<Value> Value::users() const {
  rust::Vec<Value> out;
  if (!is_constant())
    for (llvm::User *user : raw->users())
      if (auto *instruction = llvm::dyn_cast<llvm::Instruction>(user))
        out.push_back(Value(instruction));
  return out;
}

} // namespace semel
