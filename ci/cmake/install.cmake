# What `cmake --install` gives: the program, and the package that find_package(mbconform) finds.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package "${CMAKE_INSTALL_LIBDIR}/cmake/mbconform")

install(TARGETS mbconform mbconform_engine mbconform_fuzzer EXPORT mbconformTargets)
install(TARGETS mbconform_firmware EXPORT mbconformTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(TARGETS mbconform_core EXPORT mbconformTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/mbconform")
install(DIRECTORY conformance/firmware/include/mbconform TYPE INCLUDE)
install(DIRECTORY core DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/mbconform" FILES_MATCHING PATTERN "*.h" PATTERN "*_support.h" EXCLUDE)
install(DIRECTORY conformance/firmware/example vectors/schema DESTINATION "${CMAKE_INSTALL_DATADIR}/mbconform")

install(EXPORT mbconformTargets NAMESPACE mbconform:: DESTINATION "${package}")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/mbconformConfigVersion.cmake" COMPATIBILITY AnyNewerVersion)
install(FILES ci/cmake/mbconformConfig.cmake ci/cmake/mbconformFirmware.cmake "${PROJECT_BINARY_DIR}/mbconformConfigVersion.cmake"
        DESTINATION "${package}")
install(PROGRAMS ci/cmake/instead DESTINATION "${package}")
