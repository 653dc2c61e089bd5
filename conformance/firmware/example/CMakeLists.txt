cmake_minimum_required(VERSION 3.25)
project(example_slave LANGUAGES C)

find_package(mbconform REQUIRED)
enable_testing()

set(PLANTED_BUG NO_BUG CACHE STRING "One of the bugs in planted.h")
add_compile_definitions(PLANTED_BUG=${PLANTED_BUG})
set(CMAKE_C_STANDARD 99)

set(sources slave.c requests.c adapter.c)
set(map --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
mbconform_add_test(slave_conformance SOURCES ${sources} PROFILE generic ARGS ${map})
mbconform_add_fuzzer(slave_fuzzer SOURCES ${sources} PROFILE generic ARGS ${map})
