find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
mbconform_glob(sources tests)

add_library(mbconform_reports STATIC ${sources})
target_link_libraries(mbconform_reports PUBLIC mbconform_core PRIVATE nlohmann_json::nlohmann_json pugixml::pugixml)
mbconform_group_by_folder(mbconform_reports)

mbconform_add_unit_tests(reports_tests 1 SOURCES ${tests}
                         LIBRARIES mbconform_reports nlohmann_json::nlohmann_json pugixml::pugixml)
