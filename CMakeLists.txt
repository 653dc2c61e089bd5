cmake_minimum_required(VERSION 3.22)
project(mbconform VERSION 0.1.0 DESCRIPTION "Conformance tests for Modbus slaves" LANGUAGES C CXX)

set(oldest_GNU 11)
set(oldest_Clang 16)
if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS "${oldest_${CMAKE_CXX_COMPILER_ID}}")
  message(FATAL_ERROR "mbconform needs g++ ${oldest_GNU} or clang ${oldest_Clang} at least, and ${CMAKE_CXX_COMPILER} is "
                      "version ${CMAKE_CXX_COMPILER_VERSION}: install a newer one, and name it with -DCMAKE_CXX_COMPILER.")
endif()

option(MBCONFORM_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
# Built with the tests, so that they cannot rot.
option(MBCONFORM_BENCHMARKS "Build the benchmarks, if the tests are built" ON)
option(MBCONFORM_FUZZERS "Build our own libFuzzer programs; CMAKE_CXX_FLAGS must instrument the code" OFF)
option(MBCONFORM_INSTALL "Have install rules, and a Debian package" ${PROJECT_IS_TOP_LEVEL})
option(MBCONFORM_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The libraries also go into the shared one that users' fuzzers load.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition)
# A seed gives the same run on every processor, so ARM must not fuse a multiplication with an addition.
add_compile_options(-ffp-contract=off)
# Captures may be larger than 2 GB, also on a 32-bit system.
add_compile_definitions(_FILE_OFFSET_BITS=64)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# The files of a folder are compiled as one, since most of the time would go into standard headers and their templates.
# So a name must be unique in its folder, even in an anonymous namespace.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# Structs are initialised by their leading or named fields on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wno-missing-field-initializers
                    "$<$<COMPILE_LANGUAGE:CXX>:-Wnon-virtual-dtor;-Wold-style-cast>" $<$<BOOL:${MBCONFORM_WERROR}>:-Werror>)
# Optimising, gcc 12 raises these falsely inside the standard library. The sanitizers watch for the real thing.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict;-Wno-maybe-uninitialized;-Wno-stringop-overflow>")
  # On ARM, it notes each call whose convention differs from gcc 6's.
  add_compile_options(-Wno-psabi)
elseif(MBCONFORM_FUZZERS)
  # Instrumented loops cannot be unrolled as their pragmas ask.
  add_compile_options(-Wno-pass-failed)
endif()

find_package(fmt REQUIRED)
if(fmt_VERSION VERSION_LESS 8)
  message(FATAL_ERROR "mbconform needs fmt 8 at least, and this system has ${fmt_VERSION}: install a newer one.")
endif()
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

if(MBCONFORM_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)
endif()

# The C++ files of the calling folder and those below it: NAME_test.cpp in `tests`, and the others in `sources`.
function(mbconform_glob sources tests)
  file(GLOB_RECURSE all CONFIGURE_DEPENDS "*.cpp")
  set(only_tests ${all})
  list(FILTER all EXCLUDE REGEX "_test\\.cpp$")
  list(FILTER only_tests INCLUDE REGEX "_test\\.cpp$")
  set(${sources} ${all} PARENT_SCOPE)
  set(${tests} ${only_tests} PARENT_SCOPE)
endfunction()

# Makes one unity file of each folder's sources, or of each dozen in a large folder, so that an edit rebuilds little.
# A build that is always whole is faster with MBCONFORM_LARGE_UNITS, which joins folders.
function(mbconform_compile_by_folder target)
  if(MBCONFORM_LARGE_UNITS)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 60)
    return()
  endif()
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    list(LENGTH files_of_${name} earlier)
    list(APPEND files_of_${name} "${source}")
    math(EXPR part "${earlier} / 12")
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${name}_${part}")
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
endfunction()

# One GoogleTest program for a folder. ctest runs it in `shards` parts, side by side.
function(mbconform_add_unit_tests name shards)
  if(NOT MBCONFORM_TESTS)
    return()
  endif()
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES;OBJECTS_OF" ${ARGN})
  # Of an inline function the linker keeps the first copy, which must not be the tests' unoptimised one.
  list(TRANSFORM arg_OBJECTS_OF REPLACE ".+" "$<TARGET_OBJECTS:mbconform_\\0>")
  add_executable(${name} ${arg_OBJECTS_OF} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock_main)
  # Optimising the tests' own code takes far longer than it saves.
  target_compile_options(${name} PRIVATE -O0)
  foreach(part RANGE 1 ${shards})
    math(EXPR index "${part} - 1")
    add_test(NAME ${name}_${part} COMMAND ${name} --gtest_brief=1)
    set_tests_properties(${name}_${part} PROPERTIES ENVIRONMENT "GTEST_TOTAL_SHARDS=${shards};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

add_subdirectory(core)
add_subdirectory(reports)
add_subdirectory(conformance)
add_subdirectory(fuzz)
if(MBCONFORM_TESTS AND MBCONFORM_BENCHMARKS)
  add_subdirectory(bench)
endif()

include(ci/cmake/mbconformFirmware.cmake)
if(MBCONFORM_INSTALL AND NOT MBCONFORM_FUZZERS)
  include(ci/cmake/install.cmake)
endif()
