// Copyable handles on LLVM's IR, with the queries that its C interface lacks. src/llvm/ir.rs documents each one.
#pragma once
#include "rust/cxx.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Function.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

namespace semel {

// LLVM's own numbers differ between versions.
// clang-format off
#define SEMEL_OPCODES(X) \
  X(Ret) X(Br) X(Switch) X(IndirectBr) X(Invoke) X(CallBr) X(Unreachable) X(FNeg) X(Add) X(FAdd) X(Sub) X(FSub) \
  X(Mul) X(FMul) X(UDiv) X(SDiv) X(FDiv) X(URem) X(SRem) X(FRem) X(Shl) X(LShr) X(AShr) X(And) X(Or) X(Xor) \
  X(Alloca) X(Load) X(Store) X(GetElementPtr) X(Trunc) X(ZExt) X(SExt) X(FPToUI) X(FPToSI) X(UIToFP) X(SIToFP) \
  X(FPTrunc) X(FPExt) X(PtrToInt) X(IntToPtr) X(BitCast) X(AddrSpaceCast) X(ICmp) X(FCmp) X(PHI) X(Call) X(Select) \
  X(ExtractElement) X(InsertElement) X(ShuffleVector) X(ExtractValue) X(InsertValue) X(Freeze)
// clang-format on

#define SEMEL_NAME(name) name,
enum class Opcode : uint8_t { NotAnInstruction, Other, SEMEL_OPCODES(SEMEL_NAME) };
#undef SEMEL_NAME

inline unsigned to_llvm(Opcode opcode) {
  switch (opcode) {
#define SEMEL_CASE(name)                                                                                               \
  case Opcode::name:                                                                                                   \
    return llvm::Instruction::name;
    SEMEL_OPCODES(SEMEL_CASE)
#undef SEMEL_CASE
  default:
    llvm::report_fatal_error("semel: this opcode has no number in LLVM");
  }
}

/// A cast that is checked in every build, so that a mistake in Rust cannot corrupt memory.
template <class To, class From> To *checked(From *from) {
  if (auto *to = llvm::dyn_cast_or_null<To>(from))
    return to;
  llvm::report_fatal_error(llvm::Twine("semel: wrong kind of value in ") + __PRETTY_FUNCTION__);
}

inline size_t bounded(size_t index, size_t count) {
  if (index >= count)
    llvm::report_fatal_error("semel: index out of range");
  return index;
}

inline llvm::Align aligned(uint64_t bytes) {
  if (!llvm::isPowerOf2_64(bytes))
    llvm::report_fatal_error("semel: an alignment is not a power of two");
  return llvm::Align(bytes);
}

inline llvm::StringRef text(rust::Str s) { return {s.data(), s.size()}; }
inline rust::String owned(llvm::StringRef s) { return rust::String::lossy(s.data(), s.size()); }

template <class T> rust::String printed(const T &thing) {
  std::string out;
  llvm::raw_string_ostream(out) << thing;
  return owned(out);
}

/// A handle that may be null: Rust's `Maybe<T>`.
template <class T> struct Maybe {
  T handle;
  Maybe(decltype(T::raw) raw) : handle(raw) {}
};

template <class T> auto unwrapped(rust::Slice<const T> handles) {
  llvm::SmallVector<decltype(T::raw), 8> out;
  for (T handle : handles)
    out.push_back(handle.raw);
  return out;
}

/// For .cpp files only: the bridge specialises rust::Vec after it has included the headers.
template <class T, class Range> rust::Vec<T> collected(Range &&range) {
  rust::Vec<T> out;
  for (auto *item : range)
    out.push_back(T(item));
  return out;
}

struct Type {
  llvm::Type *raw;
  Type(llvm::Type *raw) : raw(raw) {}
  llvm::Type *operator->() const { return raw; }

  bool is_scalable() const { return raw->isScalableTy(); }
};

struct Block {
  llvm::BasicBlock *raw;
  Block(llvm::BasicBlock *raw) : raw(raw) {}
  llvm::BasicBlock *operator->() const { return raw; }
  llvm::Instruction *terminator() const { return checked<llvm::Instruction>(raw->getTerminator()); }
};

struct Value {
  llvm::Value *raw;
  Value(llvm::Value *raw) : raw(raw) {}
  llvm::Value *operator->() const { return raw; }
  template <class T> T *as() const { return checked<T>(raw); }
  template <class T> T *maybe() const { return llvm::dyn_cast<T>(raw); }
  llvm::Instruction *inst() const { return as<llvm::Instruction>(); }

  rust::String opcode_name() const { return owned(inst()->getOpcodeName()); }
  bool is_commutative() const { return inst()->isCommutative(); }
  bool is_same_operation(Value other) const {
    return inst()->isSameOperationAs(other.inst(), llvm::Instruction::CompareIgnoringAlignment);
  }
  bool comes_before(Value other) const {
    return inst()->getParent() == other.inst()->getParent() && inst()->comesBefore(other.inst());
  }
  bool may_read_memory() const { return inst()->mayReadFromMemory(); }
  bool may_write_memory() const { return inst()->mayWriteToMemory(); }
  bool has_side_effects() const { return inst()->mayHaveSideEffects(); }
  bool is_marker() const { return maybe<llvm::IntrinsicInst>() && as<llvm::IntrinsicInst>()->isAssumeLikeIntrinsic(); }
  bool is_debug_marker() const { return inst()->isDebugOrPseudoInst(); }
  rust::Str intrinsic() const {
    auto *call = maybe<llvm::IntrinsicInst>();
    llvm::StringRef name = call ? llvm::Intrinsic::getBaseName(call->getIntrinsicID()) : "";
    return rust::Str(name.data(), name.size());
  }
};

using MaybeValue = Maybe<Value>;
using MaybeBlock = Maybe<Block>;

} // namespace semel
