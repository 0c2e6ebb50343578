#include "inlining.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/CFG.h"
#include "llvm/Analysis/InlineCost.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Scalar/SROA.h"
#include "llvm/Transforms/Utils/Cloning.h"

namespace semel {

static bool has_cycle(const llvm::Function &callee) {
  llvm::SmallVector<std::pair<const llvm::BasicBlock *, const llvm::BasicBlock *>> back_edges;
  llvm::FindFunctionBackedges(callee, back_edges);
  return !back_edges.empty();
}

rust::Vec<Value> inlinable_body(const Function &function, Value value) {
  auto *call = value.as<llvm::CallBase>();
  llvm::Function *callee = call->getCalledFunction();
  if (!callee || callee->isDeclaration() || callee == &function.F || has_cycle(*callee))
    return {};
  auto library = [&](llvm::Function &of) -> const llvm::TargetLibraryInfo & {
    return function.AM.getResult<llvm::TargetLibraryAnalysis>(of);
  };
  auto verdict = llvm::getAttributeBasedInliningDecision(*call, callee, function.target(), library);
  if ((verdict && !verdict->isSuccess()) || !llvm::isInlineViable(*callee).isSuccess())
    return {};
  return collected<Value>(llvm::make_pointer_range(llvm::instructions(*callee)));
}

bool inline_call(const Function &function, Value call) {
  llvm::InlineFunctionInfo info;
  // A copy that may yet be dropped must not take its calls from the helper's profile.
  info.UpdateProfile = false;
  bool is_done = llvm::InlineFunction(*call.as<llvm::CallBase>(), info, /*MergeAttributes=*/true).isSuccess();
  function.assumptions().clear();
  function.invalidate(true);
  return is_done;
}

void split_slots(const Function &function) {
  if (!llvm::SROAPass(llvm::SROAOptions::PreserveCFG).run(function.F, function.AM).areAllPreserved())
    function.invalidate(true);
}

} // namespace semel
