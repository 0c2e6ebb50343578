#include "function.h"
#include "numbered.h"
#include "semel-plugin/src/llvm/function.rs.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/Loads.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"

namespace semel {

Function::~Function() {
  for (llvm::Instruction *instruction : erased)
    instruction->deleteValue();
}

llvm::DominatorTree &Function::dominators() const { return AM.getResult<llvm::DominatorTreeAnalysis>(F); }
llvm::LoopInfo &Function::loop_info() const { return AM.getResult<llvm::LoopAnalysis>(F); }
llvm::AAResults &Function::aliases() const { return AM.getResult<llvm::AAManager>(F); }
llvm::AssumptionCache &Function::assumptions() const { return AM.getResult<llvm::AssumptionAnalysis>(F); }
llvm::ScalarEvolution &Function::evolution() const { return AM.getResult<llvm::ScalarEvolutionAnalysis>(F); }
llvm::TargetLibraryInfo &Function::library() const { return AM.getResult<llvm::TargetLibraryAnalysis>(F); }
llvm::TargetTransformInfo &Function::target() const { return AM.getResult<llvm::TargetIRAnalysis>(F); }

llvm::Loop &Function::loop(Block header) const {
  llvm::Loop *found = loop_info().getLoopFor(header.raw);
  if (!found || found->getHeader() != header.raw)
    fatal("semel: this block no longer heads a loop");
  return *found;
}

static llvm::PreservedAnalyses after_change(bool cfg) {
  llvm::PreservedAnalyses kept;
  if (!cfg)
    kept.preserveSet<llvm::CFGAnalyses>();
  return kept;
}

void Function::invalidate(bool cfg) const {
  changed = true;
  changed_cfg |= cfg;
  AM.invalidate(F, after_change(cfg));
}

llvm::PreservedAnalyses Function::preserved() const {
  if (!changed)
    return llvm::PreservedAnalyses::all();
  llvm::PreservedAnalyses kept = after_change(changed_cfg);
  // Each edit has dropped the mark, so one that is there was made after the last.
  if (numbered_mark(*this))
    kept.preserve<NumberedAnalysis>();
  return kept;
}

rust::Vec<Block> Function::reverse_postorder() const {
  return collected<Block>(llvm::ReversePostOrderTraversal<llvm::Function *>(&F));
}

bool Function::is_cold_in_profile(Block block) const {
  auto &module_analyses = AM.getResult<llvm::ModuleAnalysisManagerFunctionProxy>(F);
  auto *summary = module_analyses.getCachedResult<llvm::ProfileSummaryAnalysis>(*F.getParent());
  return summary && summary->hasProfileSummary() &&
         summary->isColdBlock(block.raw, &AM.getResult<llvm::BlockFrequencyAnalysis>(F));
}

double Function::frequency(Block block) const {
  auto &frequencies = AM.getResult<llvm::BlockFrequencyAnalysis>(F);
  return double(frequencies.getBlockFreq(block.raw).getFrequency()) / frequencies.getEntryFreq().getFrequency();
}

bool Function::is_reachable(Block block) const { return dominators().isReachableFromEntry(block.raw); }
bool Function::block_dominates(Block a, Block b) const { return dominators().dominates(a.raw, b.raw); }

bool Function::dominates(Value definition, Value instruction) const {
  return dominators().dominates(definition.raw, instruction.inst());
}

MaybeBlock Function::raw_immediate_dominator(Block block) const {
  auto *node = dominators().getNode(block.raw);
  return node && node->getIDom() ? node->getIDom()->getBlock() : nullptr;
}

bool Function::is_speculatable(Value instruction) const {
  return llvm::isSafeToSpeculativelyExecute(instruction.inst());
}

bool Function::always_continues(Value instruction) const {
  return llvm::isGuaranteedToTransferExecutionToSuccessor(instruction.inst());
}

bool Function::is_well_defined(Value value) const { return llvm::isGuaranteedNotToBeUndefOrPoison(value.raw); }

bool Function::is_readable(Value address, Type type, uint64_t alignment, Value before) const {
  checked<llvm::PointerType>(address->getType());
  return llvm::isDereferenceableAndAlignedPointer(address.raw, type.raw, aligned(alignment), layout(), before.inst(),
                                                  &assumptions(), &dominators(), &library());
}

bool Function::wants_remarks() const {
  return llvm::OptimizationRemarkEmitter::allowExtraAnalysis(F.getContext(), pass);
}

template <class Kind> static void emit_as(const Function &function, const Remark &remark) {
  llvm::DebugLoc where = remark.at.inst()->getDebugLoc();
  llvm::BasicBlock *block = remark.at.inst()->getParent();
  if (!block)
    block = &function.F.getEntryBlock();
  else if (remark.about_loop)
    where = function.loop(block).getStartLoc();
  Kind out(function.pass, text(remark.name), where, block);
  out << llvm::StringRef(remark.message.data(), remark.message.size()) << llvm::ore::setExtraArgs();
  for (const Detail &detail : remark.details)
    out << llvm::ore::NV(text(detail.key), llvm::StringRef(detail.value.data(), detail.value.size()));
  llvm::OptimizationRemarkEmitter(&function.F).emit(out);
}

void Function::emit(const Remark &remark) const {
  remark.passed ? emit_as<llvm::OptimizationRemark>(*this, remark)
                : emit_as<llvm::OptimizationRemarkMissed>(*this, remark);
}

void Function::warn(rust::Str message) const {
  F.getContext().diagnose(
      llvm::DiagnosticInfoOptimizationFailure(pass, "InternalError", F.getSubprogram(), &F.getEntryBlock())
      << text(message));
}

void fatal(rust::Str message) { llvm::report_fatal_error(text(message), false); }

} // namespace semel
