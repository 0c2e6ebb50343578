#include "registers.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/TargetParser/Triple.h"

namespace semel {

static llvm::Triple triple(const Function &function) { return llvm::Triple(function.F.getParent()->getTargetTriple()); }

rust::String architecture(const Function &function) {
  return owned(llvm::Triple::getArchTypeName(triple(function).getArch()));
}

bool targets_windows(const Function &function) { return triple(function).isOSWindows(); }

uint32_t register_parts(const Function &function, Type type) { return function.target().getNumberOfParts(type.raw); }

bool becomes_call(const Function &function, Value instruction) {
  auto *call = instruction.maybe<llvm::CallBase>();
  if (!call || call->isInlineAsm())
    return false;
  llvm::Function *callee = call->getCalledFunction();
  return !callee || function.target().isLoweredToCall(callee);
}

bool is_frame_address(Value value) {
  auto *slot = value.maybe<llvm::AllocaInst>();
  return slot && slot->isStaticAlloca();
}

bool may_be_undef(Value value) { return !llvm::isGuaranteedNotToBeUndef(value.raw); }

static llvm::gep_type_iterator step_of(Value address, size_t operand) {
  auto step = llvm::gep_type_begin(address.as<llvm::GetElementPtrInst>());
  std::advance(step, bounded(operand - 1, address.inst()->getNumOperands() - 1));
  return step;
}

int64_t field_offset(const Function &function, Value address, size_t operand) {
  llvm::StructType *record = step_of(address, operand).getStructTypeOrNull();
  auto *field = llvm::dyn_cast<llvm::ConstantInt>(address.inst()->getOperand(operand));
  if (!record || !field || record->isScalableTy())
    return -1;
  return function.layout().getStructLayout(record)->getElementOffset(field->getZExtValue()).getFixedValue();
}

uint64_t index_scale(const Function &function, Value address, size_t operand) {
  auto step = step_of(address, operand);
  if (step.isStruct())
    return 0;
  llvm::TypeSize stride = step.getSequentialElementStride(function.layout());
  return stride.isScalable() ? 0 : stride.getFixedValue();
}

} // namespace semel
