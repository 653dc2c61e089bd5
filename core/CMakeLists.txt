mbconform_glob(sources tests)

add_library(mbconform_core ${sources})
target_include_directories(mbconform_core PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(mbconform_core PUBLIC fmt::fmt)
mbconform_group_by_folder(mbconform_core)

mbconform_add_unit_tests(core_tests 1 SOURCES ${tests} LIBRARIES mbconform_core rapidcheck)
