# A user's project, in the language LANGUAGE. It fetches Semel from SEMEL_URL if that is set, and else finds it.
cmake_minimum_required(VERSION 3.20)
project(Waves LANGUAGES ${LANGUAGE})

if(SEMEL_URL)
  include(FetchContent)
  FetchContent_Declare(Semel GIT_REPOSITORY "${SEMEL_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(Semel)
else()
  find_package(Semel 0.1 REQUIRED)
endif()

set(ending c)
if(LANGUAGE STREQUAL "Fortran")
  set(ending f90)
endif()

function(program name)
  add_executable(${name} main.${ending} wave.${ending})
  target_link_libraries(${name} PRIVATE m Semel::Semel)
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE ${ARGN})
endfunction()

add_executable(stock main.${ending} wave.${ending})
target_link_libraries(stock PRIVATE m)
program(plain)
program(thin -flto=thin)
program(full -flto)
