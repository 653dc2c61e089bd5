# A fuzzer has one generated C file.
enable_language(C)
# Only mbconform::core needs it.
find_package(fmt QUIET)

include("${CMAKE_CURRENT_LIST_DIR}/mbconformTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/mbconformFirmware.cmake")
