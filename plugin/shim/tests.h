// Stands in for a pass manager in src/llvm/tests.rs.
#pragma once
#include "function.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/Target/TargetMachine.h"

namespace semel {

struct TestHost {
  llvm::FunctionAnalysisManager analyses;
  Function own;

  TestHost(Value function, llvm::TargetMachine &machine) : own(*function.as<llvm::Function>(), analyses, "test") {
    analyses.registerPass([] { return llvm::PassInstrumentationAnalysis(); });
    analyses.registerPass([] { return llvm::AssumptionAnalysis(); });
    analyses.registerPass([] { return llvm::DominatorTreeAnalysis(); });
    analyses.registerPass([] { return llvm::TargetLibraryAnalysis(); });
    analyses.registerPass([&] { return machine.getTargetIRAnalysis(); });
  }
  const Function &function() const { return own; }
};

inline std::unique_ptr<TestHost> new_test_host(Value function, size_t machine) {
  return std::make_unique<TestHost>(function, *reinterpret_cast<llvm::TargetMachine *>(machine));
}

} // namespace semel
