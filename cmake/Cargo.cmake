# Finds what the build needs. Sets `cargo_build` to the command that builds for ${LLVM}, and `built` to its output folder.

find_program(SEMEL_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" DOC "Rust's cargo")
if(NOT SEMEL_CARGO)
  message(FATAL_ERROR "Semel is built with cargo, which was not found. Install Rust, or set SEMEL_CARGO.")
endif()

set(SEMEL_LLVM_CONFIG "$ENV{LLVM_CONFIG}" CACHE STRING "The llvm-config to build against, if not llvm-config-<version>")
set(llvm_config "${SEMEL_LLVM_CONFIG}")
if(NOT llvm_config)
  set(llvm_config llvm-config-${LLVM})
endif()
execute_process(COMMAND "${llvm_config}" --version --includedir OUTPUT_VARIABLE answer ERROR_QUIET)
string(REGEX MATCH "^${LLVM}\\.[^\n]*\n([^\n]*)" matches "${answer}")
if(NOT matches OR NOT EXISTS "${CMAKE_MATCH_1}/llvm/IR/Value.h")
  message(FATAL_ERROR "${llvm_config} does not lead to the headers of LLVM ${LLVM}. "
                      "Install the package llvm-${LLVM}-dev, or set SEMEL_LLVM_CONFIG.")
endif()

set(SEMEL_CARGO_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds Semel")
set(built "${SEMEL_CARGO_TARGET_DIR}/release")

# make does not hand its job server to a custom command, and cargo would warn of that. The plugin runs in the compiler,
# so the flags and the target that the environment names for the project being compiled are not for it.
set(cargo_environment "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS --unset=CARGO_BUILD_TARGET)
if(NOT CMAKE_PROJECT_NAME STREQUAL "Semel")
  list(APPEND cargo_environment --unset=CC --unset=CXX --unset=CFLAGS --unset=CXXFLAGS)
endif()
list(APPEND cargo_environment "LLVM=${LLVM}" "LLVM_CONFIG=${llvm_config}")
set(cargo_command "${SEMEL_CARGO}" build --release --locked --target-dir "${SEMEL_CARGO_TARGET_DIR}")
set(cargo_build ${cargo_environment} ${cargo_command})
