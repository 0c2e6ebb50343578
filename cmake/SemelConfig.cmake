# find_package(Semel) provides the target Semel::Semel, and sets Semel_PLUGIN and Semel_LLVM_VERSION.
# Of the plugins in this installation, it takes the one that matches the project's compilers.

if(CMAKE_VERSION VERSION_LESS 3.20)
  set(Semel_FOUND FALSE)
  set(Semel_NOT_FOUND_MESSAGE "Semel needs CMake 3.20 or later.")
  return()
endif()
cmake_policy(VERSION 3.20...3.31)
include("${CMAKE_CURRENT_LIST_DIR}/SemelTarget.cmake")

function(_semel_find)
  # This file is in <libdir>/cmake/Semel-<LLVM>.
  file(REAL_PATH "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" here)
  get_filename_component(libdir "${here}/../.." ABSOLUTE)
  string(REGEX REPLACE "[][*?]" "[\\0]" pattern "${libdir}")
  file(GLOB installed RELATIVE "${libdir}" "${pattern}/libsemel-*.so")
  string(REGEX MATCHALL "[0-9]+" installed "${installed}")
  if(installed)
    list(REVERSE installed)
    _semel_match_compilers("${installed}" llvm problem)
  else()
    set(problem "Semel's plugin is missing from ${libdir}. Install Semel again.")
  endif()

  if(problem)
    set(Semel_FOUND FALSE PARENT_SCOPE)
    set(Semel_NOT_FOUND_MESSAGE "${problem}" PARENT_SCOPE)
    return()
  endif()
  set(plugin "${libdir}/libsemel-${llvm}.so")
  _semel_add_target("${plugin}" ${llvm})
  if(NOT Semel_FIND_QUIETLY)
    include(FindPackageMessage)
    find_package_message(Semel "Found Semel: ${plugin}" "${plugin}")
  endif()
endfunction()

_semel_find()
