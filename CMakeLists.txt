# Lets FetchContent and add_subdirectory take the repository as it is. The project itself is in cmake/.
cmake_minimum_required(VERSION 3.20...3.31)
if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_CURRENT_BINARY_DIR)
  message(FATAL_ERROR "This would overwrite Semel's own Makefile. Run: cmake -S cmake -B build")
endif()
project(Semel LANGUAGES NONE)
add_subdirectory(cmake)
