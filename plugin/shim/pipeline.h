// LLVM's own passes, as a step of one of Semel's. src/llvm/pipeline.rs documents each operation.
#pragma once
#include "function.h"

namespace semel {

void run_pipeline(const Function &function, rust::Str pipeline);
inline bool has_profile(const Function &function) { return function.F.hasProfileData(); }

} // namespace semel
