// Runs LLVM's own `opt`, and lets src/bin/semel-opt/main.rs choose where its output files are opened.
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"
#include <functional>

using Callback = std::function<void(llvm::PassBuilder &)>;
using FileOption = llvm::cl::opt<std::string>;

extern "C" int optMain(int argc, char **argv, llvm::ArrayRef<Callback> callbacks);

/// Runs src/bin/semel-opt/count.rs as a pass.
struct CountOperations : llvm::PassInfoMixin<CountOperations> {
  llvm::GlobalValue *(*count)(llvm::Module &);
  static bool isRequired() { return true; }
  llvm::PreservedAnalyses run(llvm::Module &module, llvm::ModuleAnalysisManager &) {
    llvm::GlobalValue *table = count(module);
    if (!table)
      return llvm::PreservedAnalyses::all();
    llvm::appendToUsed(module, table);
    return llvm::PreservedAnalyses::none();
  }
};

/// `divert` is called for each output file that is named, and returns the path to open instead, or null.
extern "C" int semel_run_opt(int argc, char **argv, void (*register_passes)(llvm::PassBuilder &),
                             llvm::GlobalValue *(*count)(llvm::Module &),
                             const char *(*divert)(const char *option, const char *path)) {
  std::vector<std::pair<FileOption *, std::string>> diverted;
  for (const char *name : {"o", "thin-link-bitcode-file", "pass-remarks-output"})
    if (auto *option = static_cast<FileOption *>(llvm::cl::getRegisteredOptions().lookup(name)))
      option->setCallback([=, &diverted](const std::string &path) {
        diverted.emplace_back(option, path);
        if (const char *instead = divert(name, path.c_str()))
          option->setValue(instead);
      });

  // The files are open by the time the pipeline is built, and `-time-trace` names its own after the output.
  Callback restore_names = [&](llvm::PassBuilder &) {
    for (auto &[option, path] : diverted)
      option->setValue(path);
  };
  Callback register_counter = [count](llvm::PassBuilder &builder) {
    builder.registerPipelineParsingCallback([count](llvm::StringRef name, llvm::ModulePassManager &passes, auto) {
      return name == "count-operations" && (passes.addPass(CountOperations{{}, count}), true);
    });
  };
  return optMain(argc, argv, {restore_names, register_passes, register_counter});
}
