#include "pipeline.h"
#include "llvm/Passes/PassBuilder.h"

namespace semel {

void run_pipeline(const Function &function, rust::Str pipeline) {
  llvm::FunctionPassManager passes;
  if (llvm::Error error = llvm::PassBuilder().parsePassPipeline(passes, text(pipeline)))
    fatal("semel: " + llvm::toString(std::move(error)));
  if (!passes.run(function.F, function.AM).areAllPreserved())
    function.invalidate(true);
}

} // namespace semel
