cmake_minimum_required(VERSION 3.22)
project(whole_frames_slave LANGUAGES C)
find_package(mbconform REQUIRED)
enable_testing()

set(map --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
mbconform_add_test(slave_conformance SOURCES adapter.c ../requests.c ARGS ${map})
mbconform_add_fuzzer(slave_fuzzer SOURCES adapter.c ../requests.c ARGS ${map})
