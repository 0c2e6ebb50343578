#include "loops.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/InstructionSimplify.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/LoopIterator.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Transforms/Utils/LoopRotationUtils.h"
#include "llvm/Transforms/Utils/LoopSimplify.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/UnrollLoop.h"

namespace semel {

static llvm::BasicBlock *header_of(llvm::Loop *loop) { return loop ? loop->getHeader() : nullptr; }

rust::Vec<Block> loop_headers(const Function &function) {
  return collected<Block>(llvm::map_range(function.loop_info().getLoopsInPreorder(), header_of));
}

MaybeBlock innermost_loop(const Function &function, Block block) {
  return header_of(function.loop_info().getLoopFor(block.raw));
}

MaybeBlock loop_parent(const Function &function, Block header) {
  return header_of(function.loop(header).getParentLoop());
}

rust::Vec<Block> loop_children(const Function &function, Block header) {
  return collected<Block>(llvm::map_range(function.loop(header).getSubLoops(), header_of));
}

rust::Vec<Block> loop_blocks(const Function &function, Block header) {
  llvm::LoopBlocksRPO order(&function.loop(header));
  order.perform(&function.loop_info());
  return collected<Block>(order);
}

rust::Vec<Block> loop_exiting_blocks(const Function &function, Block header) {
  llvm::SmallVector<llvm::BasicBlock *> blocks;
  function.loop(header).getExitingBlocks(blocks);
  return collected<Block>(blocks);
}

bool loop_contains(const Function &function, Block header, Block block) {
  return function.loop(header).contains(block.raw);
}
MaybeBlock loop_preheader(const Function &function, Block header) { return function.loop(header).getLoopPreheader(); }
MaybeBlock loop_latch(const Function &function, Block header) { return function.loop(header).getLoopLatch(); }

bool loop_is_canonical(const Function &function, Block header) {
  llvm::Loop &loop = function.loop(header);
  return llvm::all_of(loop.getLoopsInPreorder(), [](llvm::Loop *each) { return each->isLoopSimplifyForm(); }) &&
         loop.isRecursivelyLCSSAForm(function.dominators(), function.loop_info());
}

bool loop_hint(const Function &function, Block header, rust::Str name, int64_t &value) {
  llvm::MDNode *hint = llvm::findOptionMDForLoop(&function.loop(header), text(name));
  if (!hint)
    return false;
  auto *number = hint->getNumOperands() == 2
                     ? llvm::mdconst::dyn_extract_or_null<llvm::ConstantInt>(hint->getOperand(1))
                     : nullptr;
  return value = number ? number->getLimitedValue() : 1, true;
}

/// LLVM's loop utilities keep the dominators and the loops up to date, so a pass may go on with them.
static void invalidate_all_but_loops(const Function &function) {
  llvm::PreservedAnalyses kept;
  kept.preserve<llvm::DominatorTreeAnalysis>();
  kept.preserve<llvm::LoopAnalysis>();
  function.AM.invalidate(function.F, kept);
  function.changed = function.changed_cfg = true;
}

void canonicalise_loop(const Function &function, Block header) {
  auto &loops = function.loop_info();
  auto &dominators = function.dominators();
  llvm::Loop *loop = &function.loop(header);
  bool changed = llvm::simplifyLoop(loop, &dominators, &loops, nullptr, &function.assumptions(), nullptr, false);
  changed |= llvm::formLCSSARecursively(*loop, dominators, &loops, nullptr);
  if (changed)
    invalidate_all_but_loops(function);
}

MaybeBlock rotate_loop(const Function &function, Block header, uint32_t max_header_size) {
  llvm::Loop &loop = function.loop(header);
  if (!loop_is_canonical(function, header) ||
      !llvm::LoopRotation(&loop, &function.loop_info(), &function.target(), &function.assumptions(),
                          &function.dominators(), nullptr, nullptr, llvm::SimplifyQuery(function.layout()),
                          /*RotationOnly=*/true, max_header_size, /*IsUtilMode=*/true))
    return nullptr;
  invalidate_all_but_loops(function);
  return loop.getHeader();
}

bool unroll_loop_fully(const Function &function, Block header) {
  llvm::Loop &loop = function.loop(header);
  llvm::UnrollLoopOptions options{};
  options.Count = function.evolution().getSmallConstantTripCount(&loop);
  options.Force = options.ForgetAllSCEV = true;
  if (!options.Count || !loop_is_canonical(function, header))
    return false;
  // The unroller reports through the emitter that it is given, and this is a step of another pass.
  auto result = llvm::UnrollLoop(&loop, options, &function.loop_info(), &function.evolution(), &function.dominators(),
                                 &function.assumptions(), &function.target(), nullptr, /*PreserveLCSSA=*/true);
  invalidate_all_but_loops(function);
  return result == llvm::LoopUnrollResult::FullyUnrolled;
}

void drop_loop_hint(Block latch, rust::Str name) {
  llvm::Instruction *branch = latch.terminator();
  llvm::MDNode *hints = branch->getMetadata(llvm::LLVMContext::MD_loop);
  if (llvm::findOptionMDForLoopID(hints, text(name)))
    branch->setMetadata(llvm::LLVMContext::MD_loop,
                        llvm::makePostTransformationMetadata(branch->getContext(), hints, {text(name)}, {}));
}

void set_loop_hint(const Editor &editor, Block latch, rust::Str name, int32_t value) {
  llvm::Instruction *branch = latch.terminator();
  llvm::LLVMContext &context = branch->getContext();
  llvm::Metadata *hint[] = {llvm::MDString::get(context, text(name)),
                            llvm::ConstantAsMetadata::get(editor.builder.getInt32(value))};
  llvm::MDNode *hints = llvm::makePostTransformationMetadata(context, branch->getMetadata(llvm::LLVMContext::MD_loop),
                                                             {text(name)}, {llvm::MDNode::get(context, hint)});
  branch->setMetadata(llvm::LLVMContext::MD_loop, hints);
}

} // namespace semel
