// Instruction simplification, and the merging of flags. src/llvm/simplify.rs documents each operation.
#pragma once
#include "editor.h"

namespace semel {

MaybeValue simplified(const Function &function, Value instruction, rust::Slice<const Value> operands);
inline Value case_value(Value value, size_t index) {
  auto *choice = value.as<llvm::SwitchInst>();
  return (choice->case_begin() + bounded(index, choice->getNumCases()))->getCaseValue();
}
inline bool has_same_alias_tags(Value a, Value b) { return a.inst()->getAAMetadata() == b.inst()->getAAMetadata(); }
inline bool has_symmetric_attributes(Value instruction) {
  auto *call = instruction.maybe<llvm::CallBase>();
  return !call || call->getAttributes().getParamAttrs(0) == call->getAttributes().getParamAttrs(1);
}
void weaken_to(const Editor &editor, Value kept, Value other);
inline void settle_moved(const Editor &, Value instruction) { instruction.inst()->dropLocation(); }

} // namespace semel
