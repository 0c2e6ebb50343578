// The pass `count-operations`, through which `semel compare` counts IR operations.
#pragma once

namespace llvm {
class PassBuilder;
}

void register_operation_counter(llvm::PassBuilder &builder);
