mbconform_glob(sources tests)

add_library(mbconform_core STATIC ${sources})
target_include_directories(mbconform_core PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
target_compile_features(mbconform_core PUBLIC cxx_std_20)
set_target_properties(mbconform_core PROPERTIES EXPORT_NAME core)
add_library(mbconform::core ALIAS mbconform_core)
target_link_libraries(mbconform_core PUBLIC fmt::fmt)
# Where it knows a bound on a copy's length, gcc uses `rep movs`, which takes longer to start than a frame takes to copy.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(mbconform_core PUBLIC "$<BUILD_INTERFACE:-mstringop-strategy=libcall>")
endif()

mbconform_add_unit_tests(core_tests 1 SOURCES ${tests} LIBRARIES mbconform_core rapidcheck)
