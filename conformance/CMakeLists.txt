find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET libdw libelf libmd libpcap libserialport libzip pugixml uchardet)
find_library(MBCONFORM_CSV csv REQUIRED)
mbconform_glob(sources tests)
# These are compiled with a user's firmware.
list(FILTER sources EXCLUDE REGEX "/conformance/firmware/(example|platforms)/")

# These are programs of their own.
list(FILTER sources EXCLUDE REGEX "/conformance/engines/")

file(GLOB_RECURSE data CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/vectors/*.yaml")
list(FILTER data EXCLUDE REGEX "/vectors/traceability/")
set(embedded "${CMAKE_CURRENT_BINARY_DIR}/builtin_files.cpp")
add_custom_command(
  OUTPUT "${embedded}"
  COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}/vectors" "-DFILES=${data}" "-DOUTPUT=${embedded}" -P
          "${CMAKE_CURRENT_SOURCE_DIR}/load/embed.cmake"
  VERBATIM
  DEPENDS ${data} load/embed.cmake
  COMMENT "Embedding vectors/")

set(program_sources ${sources})
list(FILTER sources EXCLUDE REGEX "/conformance/cli/")
list(FILTER program_sources INCLUDE REGEX "/conformance/cli/")

add_library(mbconform_firmware INTERFACE)
target_include_directories(mbconform_firmware INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/firmware/include>")
set_target_properties(mbconform_firmware PROPERTIES EXPORT_NAME firmware)
add_library(mbconform::firmware ALIAS mbconform_firmware)

include(GNUInstallDirs)
add_library(mbconform_arduino INTERFACE)
set(arduino "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/firmware/platforms/arduino"
            "$<INSTALL_INTERFACE:${CMAKE_INSTALL_DATADIR}/mbconform/platforms/arduino")
foreach(folder IN LISTS arduino)
  target_include_directories(mbconform_arduino INTERFACE "${folder}>")
  target_sources(mbconform_arduino INTERFACE "${folder}/arduino.cpp>")
endforeach()
target_compile_definitions(mbconform_arduino INTERFACE ARDUINO=10819)
target_compile_features(mbconform_arduino INTERFACE cxx_std_11)
set_target_properties(mbconform_arduino PROPERTIES EXPORT_NAME arduino)
add_library(mbconform::arduino ALIAS mbconform_arduino)

add_library(mbconform_conformance STATIC ${sources} "${embedded}")
target_link_libraries(mbconform_conformance PUBLIC mbconform_reports mbconform_firmware
                      PRIVATE tomlplusplus::tomlplusplus yaml-cpp PkgConfig::libraries "${MBCONFORM_CSV}" Threads::Threads ${CMAKE_DL_LIBS})
mbconform_compile_by_folder(mbconform_conformance ${sources})
file(RELATIVE_PATH engines "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBEXECDIR}/mbconform")
target_compile_definitions(mbconform_conformance PRIVATE MBCONFORM_ENGINES_FROM_PROGRAM="${engines}")
# The kernel's header in it clashes with <termios.h>.
set_source_files_properties(link/terminal_speed.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(mbconform ${program_sources})
add_executable(mbconform::mbconform ALIAS mbconform)
# Nothing in it is hot, and CLI11 takes long to optimise.
target_compile_options(mbconform PRIVATE -O1)
target_compile_definitions(mbconform PRIVATE MBCONFORM_VERSION="${PROJECT_VERSION}")
foreach(hook __asan_default_options __asan_on_error __ubsan_on_report)
  target_link_options(mbconform PRIVATE LINKER:--export-dynamic-symbol=${hook})
endforeach()
target_link_libraries(mbconform PRIVATE mbconform_conformance CLI11::CLI11 nlohmann_json::nlohmann_json)

add_subdirectory(engines)

mbconform_add_unit_tests(conformance_tests 8 SOURCES ${tests} LIBRARIES mbconform_conformance
                         OBJECTS_OF core conformance)
if(MBCONFORM_TESTS)
  mbconform_compile_by_folder(conformance_tests ${tests})
endif()
