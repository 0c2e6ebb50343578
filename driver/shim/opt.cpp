// Runs LLVM's own `opt`, and lets src/bin/semel-opt.rs choose where its output files are opened.
#include "count.h"
#include "llvm/Support/CommandLine.h"
#include <functional>

using Callback = std::function<void(llvm::PassBuilder &)>;
using FileOption = llvm::cl::opt<std::string>;

extern "C" int optMain(int argc, char **argv, llvm::ArrayRef<Callback> callbacks);

/// `divert` is called for each output file that is named, and returns the path to open instead, or null.
extern "C" int semel_run_opt(int argc, char **argv, void (*register_passes)(llvm::PassBuilder &),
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
  return optMain(argc, argv, {restore_names, register_passes, register_operation_counter});
}
