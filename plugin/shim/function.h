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

  Value as_value() const { return &F; }
  rust::Vec<Block> reverse_postorder() const;
  size_t size() const { return F.getInstructionCount(); }
  bool is_cold_in_profile(Block block) const;
  double frequency(Block block) const;
  bool calls_returns_twice() const { return F.callsFunctionThatReturnsTwice(); }
  bool is_editing() const { return editing; }
  void begin_edit() const { editing = true; }
  void end_edit(bool cfg) const { invalidate(cfg), editing = false; }

  Type index_type() const { return layout().getIndexType(llvm::PointerType::get(F.getContext(), 0)); }
  uint64_t size_of(Type type) const { return layout().getTypeStoreSize(type.raw).getKnownMinValue(); }

  bool is_reachable(Block block) const;
  bool block_dominates(Block a, Block b) const;
  bool dominates(Value definition, Value instruction) const;
  MaybeBlock raw_immediate_dominator(Block block) const;
  bool is_speculatable(Value instruction) const;
  bool always_continues(Value instruction) const;
  bool is_well_defined(Value value) const;
  bool is_readable(Value address, Type type, uint64_t alignment, Value before) const;

  bool wants_remarks() const;
  void emit(const Remark &remark) const;
  void warn(rust::Str message) const;
};

void fatal(rust::Str message);

} // namespace semel
