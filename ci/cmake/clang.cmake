# The toolchain file of the presets that need clang.
execute_process(COMMAND "${CMAKE_CURRENT_LIST_DIR}/../clang-suffix" OUTPUT_VARIABLE suffix OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
set(CMAKE_C_COMPILER clang${suffix})
set(CMAKE_CXX_COMPILER clang++${suffix})
