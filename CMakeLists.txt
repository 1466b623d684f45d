cmake_minimum_required(VERSION 3.18...4.0)
project(mddg LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
# There are no C++ modules, and looking for them takes a tool that not every Clang comes with.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

if(MSVC)
  message(FATAL_ERROR "mddg needs the 128-bit integers of GCC or Clang. On Windows, use WSL.")
endif()

option(MDDG_WERROR "Treat warnings as errors" OFF)
option(MDDG_ASSERT "Run the engine's assertions" OFF)
set(MDDG_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS mddg/*.cpp compiler/*.cpp heuristics/*.cpp queries/*.cpp)

# Without NOMINSIZE, nanobind optimises the module for size. It ignores STABLE_ABI before Python 3.12.
nanobind_add_module(_native STABLE_ABI NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${sources})
if(TARGET nanobind-static-abi3)
  # See mddg/native/bindings.hpp.
  target_compile_options(nanobind-static-abi3 PRIVATE "SHELL:-include cstdio")
endif()

# The kernels of a folder are compiled as one unit, and so are all the bindings. Each header is then read
# far less often. -DCMAKE_UNITY_BUILD=OFF compiles file by file, which rebuilds less after a small change.
if(NOT DEFINED CMAKE_UNITY_BUILD OR CMAKE_UNITY_BUILD)
  set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endif()
foreach(source ${sources})
  file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  string(REGEX REPLACE "/native/.*" "" group ${path})
  if(path MATCHES "(bindings|module)[.]cpp$")
    set(group all_bindings)
  endif()
  string(MAKE_C_IDENTIFIER ${group} group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

target_include_directories(_native PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(_native PRIVATE Threads::Threads)
target_compile_options(_native PRIVATE -Wall -Wextra -ffp-contract=off)

# Every x86-64 processor that NumPy supports counts bits in one instruction. The compiler is asked for its
# target, which need not be the processor that CMake runs on.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" MDDG_X86_64)
if(MDDG_X86_64)
  target_compile_options(_native PRIVATE -mpopcnt)
endif()

if(MDDG_WERROR)
  target_compile_options(_native PRIVATE -Werror)
endif()
if(MDDG_ASSERT)
  target_compile_options(_native PRIVATE -UNDEBUG -D_GLIBCXX_ASSERTIONS)
endif()
if(MDDG_SANITIZE)
  target_compile_options(_native PRIVATE -O1 -g1 -fsanitize=${MDDG_SANITIZE} -fno-sanitize-recover=all)
  target_link_options(_native PRIVATE -fsanitize=${MDDG_SANITIZE})
endif()

install(TARGETS _native LIBRARY DESTINATION mddg)

# The type stubs are generated from the built module, so they cannot drift from it.
if(NOT MDDG_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  set(stubs _native/__init__.pyi _native/compiler.pyi _native/diagram.pyi _native/heuristics.pyi _native/queries.pyi)
  nanobind_add_stub(_native_stubs MODULE _native RECURSIVE OUTPUT ${stubs}
    OUTPUT_PATH ${CMAKE_CURRENT_BINARY_DIR} PYTHON_PATH $<TARGET_FILE_DIR:_native> DEPENDS _native)
  # The stubs call the module by its name in the build folder, and not by its name once installed.
  add_custom_command(TARGET _native_stubs POST_BUILD VERBATIM COMMAND ${Python_EXECUTABLE} -c
    "import pathlib, re; [p.write_text(re.sub(r'(?<![.\\w])_native', 'mddg._native', p.read_text())) for p in pathlib.Path('_native').glob('*.pyi')]")
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/_native DESTINATION mddg)
endif()
