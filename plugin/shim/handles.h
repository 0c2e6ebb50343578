// Copyable handles on LLVM's IR, with read-only queries. src/llvm/ir.rs documents each one.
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

  bool is_integer() const { return raw->isIntegerTy(); }
  bool is_float() const { return raw->isFloatingPointTy(); }
  bool is_pointer() const { return raw->isPointerTy(); }
  bool is_vector() const { return raw->isVectorTy(); }
  bool is_scalable() const { return raw->isScalableTy(); }
  bool is_void() const { return raw->isVoidTy(); }
  bool is_token() const { return raw->isTokenTy() || raw->isTargetExtTy() || raw->isX86_AMXTy(); }
  bool is_plain_pointer() const { return raw->isPointerTy() && raw->getPointerAddressSpace() == 0; }
  Type scalar() const { return raw->getScalarType(); }
  uint32_t bits() const { return raw->getScalarSizeInBits(); }
  Type with_bits(uint32_t bits) const { return llvm::IntegerType::get(raw->getContext(), bits); }
  rust::String text() const { return printed(*raw); }
};

struct Value;
struct Block;
using MaybeValue = Maybe<Value>;
using MaybeBlock = Maybe<Block>;

struct Block {
  llvm::BasicBlock *raw;
  Block(llvm::BasicBlock *raw) : raw(raw) {}
  llvm::BasicBlock *operator->() const { return raw; }

  rust::Vec<Value> instructions() const;
  rust::Vec<Value> phis() const;
  Value terminator() const;
  MaybeValue raw_insertion_point() const;
  rust::Vec<Block> successors() const;
  rust::Vec<Block> predecessors() const;
  bool has_one_predecessor() const { return raw->getSinglePredecessor(); }
  bool is_landing_pad() const { return raw->isEHPad(); }
  bool has_address_taken() const { return raw->hasAddressTaken(); }
};

/// The bits of Rust's `Flags`.
enum FlagBits : uint32_t { NSW = 1, NUW = 2, Exact = 4, Disjoint = 8, NonNeg = 16, FastMathShift = 8 };

inline llvm::FastMathFlags fast_math(uint32_t flags) {
  uint32_t bits = flags >> FastMathShift;
  llvm::FastMathFlags out;
  out.setAllowReassoc(bits & 1), out.setNoNaNs(bits & 2), out.setNoInfs(bits & 4), out.setNoSignedZeros(bits & 8);
  out.setAllowReciprocal(bits & 16), out.setAllowContract(bits & 32), out.setApproxFunc(bits & 64);
  return out;
}

struct Value {
  llvm::Value *raw;
  Value(llvm::Value *raw) : raw(raw) {}
  llvm::Value *operator->() const { return raw; }
  template <class T> T *as() const { return checked<T>(raw); }
  template <class T> T *maybe() const { return llvm::dyn_cast<T>(raw); }
  llvm::Instruction *inst() const { return as<llvm::Instruction>(); }

  Type ty() const { return raw->getType(); }
  rust::String text() const { return printed(*raw); }
  rust::String name() const { return owned(raw->getName()); }
  bool is_constant() const { return llvm::isa<llvm::Constant>(raw); }
  bool is_argument() const { return llvm::isa<llvm::Argument>(raw); }
  bool is_undef() const { return llvm::isa<llvm::UndefValue>(raw); }
  bool is_poison() const { return llvm::isa<llvm::PoisonValue>(raw); }
  bool raw_integer(int64_t &out) const {
    auto *constant = maybe<llvm::ConstantInt>();
    if (!constant || !ty().is_integer() || constant->getValue().getSignificantBits() > 64)
      return false;
    return out = constant->getSExtValue(), true;
  }
  bool raw_float(double &out) const {
    auto *constant = maybe<llvm::ConstantFP>();
    if (!constant || !(raw->getType()->isFloatTy() || raw->getType()->isDoubleTy()))
      return false;
    return out = constant->getValueAPF().convertToDouble(), true;
  }
  rust::Vec<Value> users() const;
  bool is_unused() const { return !is_constant() && raw->use_empty(); }
  bool has_one_use() const { return !is_constant() && raw->hasOneUse(); }

  Opcode opcode() const {
    auto *instruction = maybe<llvm::Instruction>();
    if (!instruction)
      return Opcode::NotAnInstruction;
    switch (instruction->getOpcode()) {
#define SEMEL_CASE(name)                                                                                               \
  case llvm::Instruction::name:                                                                                        \
    return Opcode::name;
      SEMEL_OPCODES(SEMEL_CASE)
#undef SEMEL_CASE
    default:
      return Opcode::Other;
    }
  }
  rust::String opcode_name() const { return owned(inst()->getOpcodeName()); }
  MaybeBlock raw_block() const { return maybe<llvm::Instruction>() ? inst()->getParent() : nullptr; }
  MaybeValue raw_next() const { return inst()->getNextNode(); }
  size_t operand_count() const { return maybe<llvm::Instruction>() ? inst()->getNumOperands() : 0; }
  Value operand(size_t index) const { return inst()->getOperand(bounded(index, operand_count())); }
  Block incoming_block(size_t index) const {
    return as<llvm::PHINode>()->getIncomingBlock(bounded(index, operand_count()));
  }
  Block successor(size_t index) const { return inst()->getSuccessor(bounded(index, inst()->getNumSuccessors())); }
  uint32_t raw_predicate() const { return as<llvm::CmpInst>()->getPredicate(); }
  uint32_t raw_flags() const {
    auto *i = maybe<llvm::Instruction>();
    if (!i)
      return 0;
    if (llvm::isa<llvm::FPMathOperator>(i))
      return (i->hasAllowReassoc() | i->hasNoNaNs() << 1 | i->hasNoInfs() << 2 | i->hasNoSignedZeros() << 3 |
              i->hasAllowReciprocal() << 4 | i->hasAllowContract() << 5 | i->hasApproxFunc() << 6)
             << FastMathShift;
    if (llvm::isa<llvm::OverflowingBinaryOperator, llvm::TruncInst>(i))
      return i->hasNoSignedWrap() * NSW | i->hasNoUnsignedWrap() * NUW;
    if (auto *either = llvm::dyn_cast<llvm::PossiblyDisjointInst>(i))
      return either->isDisjoint() * Disjoint;
    if (llvm::isa<llvm::PossiblyNonNegInst>(i))
      return i->hasNonNeg() * NonNeg;
    return llvm::isa<llvm::PossiblyExactOperator>(i) && i->isExact() ? uint32_t(Exact) : 0;
  }
  bool is_commutative() const { return inst()->isCommutative(); }
  bool is_terminator() const { return inst()->isTerminator(); }
  bool is_same_operation(Value other) const {
    return inst()->isSameOperationAs(other.inst(), llvm::Instruction::CompareIgnoringAlignment);
  }
  bool comes_before(Value other) const {
    return inst()->getParent() == other.inst()->getParent() && inst()->comesBefore(other.inst());
  }

  bool may_read_memory() const { return inst()->mayReadFromMemory(); }
  bool may_write_memory() const { return inst()->mayWriteToMemory(); }
  bool has_side_effects() const { return inst()->mayHaveSideEffects(); }
  bool is_simple_access() const {
    return llvm::isa<llvm::LoadInst, llvm::StoreInst>(raw) && !inst()->isVolatile() && !inst()->isAtomic();
  }
  MaybeValue raw_address() const { return llvm::getLoadStorePointerOperand(raw); }
  uint64_t alignment() const {
    return (maybe<llvm::LoadInst>() ? as<llvm::LoadInst>()->getAlign() : as<llvm::StoreInst>()->getAlign()).value();
  }
  bool is_marker() const { return maybe<llvm::IntrinsicInst>() && as<llvm::IntrinsicInst>()->isAssumeLikeIntrinsic(); }
  bool is_debug_marker() const { return inst()->isDebugOrPseudoInst(); }

  MaybeValue raw_callee() const {
    return maybe<llvm::CallBase>() ? as<llvm::CallBase>()->getCalledFunction() : nullptr;
  }
  rust::Str intrinsic() const {
    auto *call = maybe<llvm::IntrinsicInst>();
    llvm::StringRef name = call ? llvm::Intrinsic::getBaseName(call->getIntrinsicID()) : "";
    return rust::Str(name.data(), name.size());
  }
  size_t argument_count() const { return as<llvm::CallBase>()->arg_size(); }
  bool is_special_call() const {
    auto *call = maybe<llvm::CallBase>();
    return call && (call->isConvergent() || call->isInlineAsm() || call->isStrictFP() || call->hasOperandBundles() ||
                    call->isMustTailCall() || call->cannotMerge() || call->cannotDuplicate() ||
                    call->hasFnAttr(llvm::Attribute::ReturnsTwice) ||
                    call->getIntrinsicID() == llvm::Intrinsic::threadlocal_address);
  }
  bool can_be_duplicated() const {
    auto *call = maybe<llvm::CallBase>();
    if (call && (call->cannotDuplicate() || call->isConvergent() || call->hasFnAttr(llvm::Attribute::ReturnsTwice)))
      return false;
    return !ty().is_token() && !llvm::isa<llvm::IndirectBrInst, llvm::CallBrInst>(raw);
  }
  uint32_t line() const { return inst()->getDebugLoc() ? inst()->getDebugLoc().getLine() : 0; }
};

inline Value Block::terminator() const { return checked<llvm::Instruction>(raw->getTerminator()); }
inline MaybeValue Block::raw_insertion_point() const {
  auto point = raw->getFirstInsertionPt();
  return point == raw->end() ? nullptr : &*point;
}

} // namespace semel
