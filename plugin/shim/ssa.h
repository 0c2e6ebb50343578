// LLVM's SSAUpdater. src/llvm/ssa.rs documents each operation.
#pragma once
#include "handles.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

namespace semel {

class Updater {
  mutable llvm::SSAUpdater updater;
  llvm::Type *type;
  mutable std::vector<llvm::Use *> detached;

public:
  Updater(Type type, rust::Str name) : type(type.raw) { updater.Initialize(type.raw, text(name)); }

  void define(Block block, Value value) const {
    if (value->getType() != type)
      llvm::report_fatal_error("semel: ill-typed definition");
    updater.AddAvailableValue(block.raw, value.raw);
  }
  Value at_start(Block block) const { return updater.GetValueInMiddleOfBlock(block.raw); }
  Value at_end(Block block) const { return updater.GetValueAtEndOfBlock(block.raw); }
  void detach_uses(Value instruction) const {
    llvm::Instruction *definition = instruction.inst();
    for (llvm::Use &use : llvm::make_early_inc_range(definition->uses())) {
      auto *user = checked<llvm::Instruction>(use.getUser());
      if (llvm::isa<llvm::PHINode>(user) || user->getParent() != definition->getParent() ||
          user->comesBefore(definition)) {
        detached.push_back(&use);
        use.set(llvm::PoisonValue::get(type));
      }
    }
  }
  void attach_uses(Value instruction) const {
    for (llvm::Use *use : std::exchange(detached, {}))
      updater.RewriteUse(*use);
    updater.UpdateDebugValues(instruction.inst());
  }
};

inline std::unique_ptr<Updater> new_updater(Type type, rust::Str name) { return std::make_unique<Updater>(type, name); }

} // namespace semel
