find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
pkg_check_modules(pcap REQUIRED IMPORTED_TARGET libpcap)
mbconform_glob(sources tests)

foreach(kind css js)
  file(READ html/report.${kind} ${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/report.${kind})
endforeach()
configure_file(html/assets.cpp.in assets.cpp @ONLY)

add_library(mbconform_reports STATIC ${sources} "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
target_link_libraries(mbconform_reports PUBLIC mbconform_core
                      PRIVATE nlohmann_json::nlohmann_json pugixml::pugixml PkgConfig::pcap)

mbconform_add_unit_tests(reports_tests 1 SOURCES ${tests}
                         LIBRARIES mbconform_reports nlohmann_json::nlohmann_json pugixml::pugixml)
