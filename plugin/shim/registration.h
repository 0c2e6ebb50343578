// Puts the passes of src/passes.rs into a PassBuilder.
#pragma once
#include "function.h"

namespace semel {

/// Creates the `-semel` option. A static one would crash a host of another version before any check.
void create_option();
/// The address of a `void(llvm::PassBuilder &)` function that registers every pass.
size_t registration_callback();
uint32_t plugin_api_version();
rust::String option_value();

} // namespace semel
