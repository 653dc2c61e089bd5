mbconform_glob(sources tests)

add_library(mbconform_core STATIC ${sources})
target_include_directories(mbconform_core PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
target_compile_features(mbconform_core PUBLIC cxx_std_20)
set_target_properties(mbconform_core PROPERTIES EXPORT_NAME core)
add_library(mbconform::core ALIAS mbconform_core)
target_link_libraries(mbconform_core PUBLIC fmt::fmt)
mbconform_group_by_folder(mbconform_core)

mbconform_add_unit_tests(core_tests 1 SOURCES ${tests} LIBRARIES mbconform_core rapidcheck)
