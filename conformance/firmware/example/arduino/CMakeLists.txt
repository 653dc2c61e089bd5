cmake_minimum_required(VERSION 3.22)
project(arduino_slave LANGUAGES C CXX)
find_package(mbconform REQUIRED)
enable_testing()

set(map --set holding=0-63 --set input=0-7 --set coils=0-47 --set discrete=0-15)
mbconform_add_test(slave_conformance PLATFORM arduino SOURCES slave.ino ../requests.c ARGS ${map})
mbconform_add_fuzzer(slave_fuzzer PLATFORM arduino SOURCES slave.ino ../requests.c ARGS ${map})
