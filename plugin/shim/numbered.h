// A mark that LLVM drops when the function changes. src/llvm/numbered.rs documents each operation.
#pragma once
#include "function.h"

namespace semel {

struct NumberedAnalysis : llvm::AnalysisInfoMixin<NumberedAnalysis> {
  static inline llvm::AnalysisKey Key;
  struct Result {
    uint8_t method = 0;
  };
  Result run(llvm::Function &, llvm::FunctionAnalysisManager &) { return {}; }
};

inline NumberedAnalysis::Result *numbered_mark(const Function &function) {
  function.AM.registerPass([] { return NumberedAnalysis(); });
  return function.AM.getCachedResult<NumberedAnalysis>(function.F);
}

inline bool is_numbered(const Function &function, uint8_t method) {
  auto *mark = numbered_mark(function);
  return mark && mark->method == method;
}

inline void mark_numbered(const Function &function, uint8_t method) {
  function.AM.registerPass([] { return NumberedAnalysis(); });
  function.AM.getResult<NumberedAnalysis>(function.F).method = method;
}

} // namespace semel
