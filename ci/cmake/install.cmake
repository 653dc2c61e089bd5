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

add_custom_command(OUTPUT mbconform.1.gz DEPENDS mbconform VERBATIM
                   COMMAND mbconform --manual-page > mbconform.1 COMMAND gzip -9nf mbconform.1)
add_custom_target(mbconform_manual ALL DEPENDS mbconform.1.gz)
install(FILES "${PROJECT_BINARY_DIR}/mbconform.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES ci/cmake/completion.bash RENAME mbconform DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY ci/templates DESTINATION "${CMAKE_INSTALL_DATADIR}/mbconform")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The mbconform project")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Tests a Modbus slave on a serial port, over TCP or as firmware against the standard
and its manual, fuzzes it, and judges recorded traffic.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, clang-16, libclang-rt-16-dev, libfmt-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
