include("${CMAKE_CURRENT_LIST_DIR}/mbconformProgram.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/mbconformFirmware.cmake")
# A project that is built for a chip can run the program, but has no use for this machine's libraries.
if(CMAKE_SYSTEM_NAME MATCHES "^Generic")
  return()
endif()

# A fuzzer has one generated C file.
enable_language(C)
# Only mbconform::core needs it.
find_package(fmt QUIET)

include("${CMAKE_CURRENT_LIST_DIR}/mbconformTargets.cmake")
