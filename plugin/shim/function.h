// The function that a pass runs on: its analyses and its remarks. src/llvm/function.rs documents each query.
#pragma once
#include "handles.h"
#include "llvm/IR/PassManager.h"

namespace llvm {
class AAResults;
class AssumptionCache;
class DominatorTree;
class Loop;
class LoopInfo;
class ScalarEvolution;
class TargetLibraryInfo;
class TargetTransformInfo;
} // namespace llvm

namespace semel {

struct Remark;

class Function {
public:
  llvm::Function &F;
  llvm::FunctionAnalysisManager &AM;
  const char *pass;
  mutable bool changed = false, changed_cfg = false, editing = false;
  /// Erased instructions. They are freed when the pass ends, so that a handle on one never dangles.
  mutable std::vector<llvm::Instruction *> erased;

  Function(llvm::Function &F, llvm::FunctionAnalysisManager &AM, const char *pass) : F(F), AM(AM), pass(pass) {}
  ~Function();

  // For the shim. Each analysis is computed on first use, and lives until an edit ends.
  const llvm::DataLayout &layout() const { return F.getParent()->getDataLayout(); }
  llvm::DominatorTree &dominators() const;
  llvm::LoopInfo &loop_info() const;
  llvm::AAResults &aliases() const;
  llvm::AssumptionCache &assumptions() const;
  llvm::ScalarEvolution &evolution() const;
  llvm::TargetLibraryInfo &library() const;
  llvm::TargetTransformInfo &target() const;
  llvm::Loop &loop(Block header) const;
  /// Records a change, and drops the analyses that it outdates.
  void invalidate(bool cfg) const;
  llvm::PreservedAnalyses preserved() const;

  rust::String name() const { return owned(F.getName()); }
  Value as_value() const { return &F; }
  Block entry() const { return &F.getEntryBlock(); }
  rust::Vec<Block> blocks() const;
  rust::Vec<Block> reverse_postorder() const;
  rust::Vec<Value> arguments() const;
  size_t size() const { return F.getInstructionCount(); }
  bool has_attribute(rust::Str name) const;
  bool wants_small_code() const { return F.hasOptSize() || F.hasFnAttribute(llvm::Attribute::Cold); }
  bool is_cold(Block block) const;
  double frequency(Block block) const;
  bool calls_returns_twice() const { return F.callsFunctionThatReturnsTwice(); }
  bool is_coroutine() const { return F.isPresplitCoroutine(); }
  bool is_editing() const { return editing; }

  Type integer_type(uint32_t bits) const { return llvm::IntegerType::get(F.getContext(), bits); }
  Type pointer_type() const { return llvm::PointerType::get(F.getContext(), 0); }
  Type index_type() const { return layout().getIndexType(pointer_type().raw); }
  uint64_t size_of(Type type) const { return layout().getTypeStoreSize(type.raw).getKnownMinValue(); }
  Value integer(Type type, int64_t value) const {
    auto *scalar = checked<llvm::IntegerType>(type->getScalarType());
    return llvm::ConstantInt::get(type.raw, llvm::APInt(64, value).sextOrTrunc(scalar->getBitWidth()));
  }
  Value real(Type type, double value) const { return llvm::ConstantFP::get(type.raw, value); }
  Value zero(Type type) const { return llvm::Constant::getNullValue(type.raw); }
  Value poison(Type type) const { return llvm::PoisonValue::get(type.raw); }

  bool is_reachable(Block block) const;
  bool block_dominates(Block a, Block b) const;
  bool dominates(Value definition, Value instruction) const;
  MaybeBlock raw_immediate_dominator(Block block) const;
  bool is_speculatable(Value instruction) const;
  bool always_continues(Value instruction) const;
  bool is_well_defined(Value value) const;

  bool wants_remarks() const;
  void emit(const Remark &remark) const;
  void warn(rust::Str message) const;
};

void fatal(rust::Str message);

} // namespace semel
