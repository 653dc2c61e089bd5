cmake_minimum_required(VERSION 3.22)
project(main_loop_slave LANGUAGES C)
find_package(mbconform REQUIRED)
enable_testing()

set(map --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
mbconform_add_test(slave_conformance SOURCES slave.c ../requests.c ARGS ${map})
mbconform_add_fuzzer(slave_fuzzer SOURCES slave.c ../requests.c ARGS ${map})
