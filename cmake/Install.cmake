# Builds and installs everything. Whatever depends on the version of LLVM carries it in its name, so that several can
# share a prefix; `semel` and `semel-opt` are links to those installed last.

set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Where libraries are installed, relative to the prefix")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH libdir_from_bindir "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set(stage "${CMAKE_CURRENT_BINARY_DIR}/stage")
set(semel "${built}/semel")

add_custom_target(semel ALL
  COMMAND ${cargo_environment} "SEMEL_INSTALL_LIBDIR=${libdir_from_bindir}" ${cargo_command} --package semel --package semel-plugin
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${stage}/bin" "${stage}/man1"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/libsemel.so" "${stage}/libsemel-${LLVM}.so"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${semel}" "${stage}/bin/semel-${LLVM}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/semel-opt" "${stage}/bin/semel-opt-${LLVM}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink semel-${LLVM} "${stage}/bin/semel"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink semel-opt-${LLVM} "${stage}/bin/semel-opt"
  COMMAND "${semel}" generate manual "${stage}/man1"
  COMMAND "${semel}" generate completions bash > "${stage}/semel.bash"
  COMMAND "${semel}" generate completions zsh > "${stage}/_semel"
  COMMAND "${semel}" generate completions fish > "${stage}/semel.fish"
  WORKING_DIRECTORY "${root}"
  COMMENT "Building Semel for LLVM ${LLVM}"
  USES_TERMINAL VERBATIM)

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/Semel-${LLVM}")
write_basic_package_version_file("${stage}/SemelConfigVersion.cmake" COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)

set(data "${CMAKE_INSTALL_DATADIR}")
install(FILES "${stage}/libsemel-${LLVM}.so" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(DIRECTORY "${stage}/bin/" DESTINATION "${CMAKE_INSTALL_BINDIR}" USE_SOURCE_PERMISSIONS)
install(FILES SemelConfig.cmake SemelTarget.cmake "${stage}/SemelConfigVersion.cmake" DESTINATION "${package}")
install(DIRECTORY "${stage}/man1" DESTINATION "${CMAKE_INSTALL_MANDIR}")
install(FILES "${stage}/semel.bash" DESTINATION "${data}/bash-completion/completions" RENAME semel)
install(FILES "${stage}/_semel" DESTINATION "${data}/zsh/site-functions")
install(FILES "${stage}/semel.fish" DESTINATION "${data}/fish/vendor_completions.d")
install(FILES "${root}/LICENSE" DESTINATION "${data}/doc/semel-${LLVM}" RENAME copyright)
install(DIRECTORY "${root}/docs" DESTINATION "${data}/doc/semel-${LLVM}")
