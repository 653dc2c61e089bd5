cmake_minimum_required(VERSION 3.22)
project(example_slave LANGUAGES C)

# Either fetch mbconform and build it here, or use one that is installed.
if(MBCONFORM_URL)
  include(FetchContent)
  FetchContent_Declare(mbconform GIT_REPOSITORY "${MBCONFORM_URL}" GIT_TAG "${MBCONFORM_TAG}")
  FetchContent_MakeAvailable(mbconform)
else()
  find_package(mbconform REQUIRED)
endif()
enable_testing()

set(PLANTED_BUG NO_BUG CACHE STRING "One of the bugs in planted.h")
add_compile_definitions(PLANTED_BUG=${PLANTED_BUG})
set(CMAKE_C_STANDARD 99)

set(sources slave.c requests.c adapter.c)
set(map --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
mbconform_add_test(slave_conformance SOURCES ${sources} PROFILE generic ARGS ${map})
mbconform_add_fuzzer(slave_fuzzer SOURCES ${sources} PROFILE generic ARGS ${map})
