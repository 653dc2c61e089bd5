# What `cmake --install` gives: the program, and the package that find_package(mbconform) finds.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package "${CMAKE_INSTALL_LIBDIR}/cmake/mbconform")

install(TARGETS mbconform EXPORT mbconformProgram)
get_property(engines GLOBAL PROPERTY MBCONFORM_ENGINES)
install(TARGETS ${engines} DESTINATION "${CMAKE_INSTALL_LIBEXECDIR}/mbconform")
install(TARGETS mbconform_arduino mbconform_engine mbconform_fuzzer EXPORT mbconformTargets)
install(TARGETS mbconform_firmware EXPORT mbconformTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(TARGETS mbconform_core EXPORT mbconformTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/mbconform")
install(DIRECTORY conformance/firmware/include/mbconform TYPE INCLUDE)
install(DIRECTORY core DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/mbconform" FILES_MATCHING PATTERN "*.h" PATTERN "*_support.h" EXCLUDE)
install(DIRECTORY conformance/firmware/example conformance/firmware/platforms vectors/schema DESTINATION "${CMAKE_INSTALL_DATADIR}/mbconform")

install(EXPORT mbconformProgram NAMESPACE mbconform:: DESTINATION "${package}")
install(EXPORT mbconformTargets NAMESPACE mbconform:: DESTINATION "${package}")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/mbconformConfigVersion.cmake" COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES ci/cmake/mbconformConfig.cmake ci/cmake/mbconformFirmware.cmake "${PROJECT_BINARY_DIR}/mbconformConfigVersion.cmake"
        DESTINATION "${package}")
# A project that is built for a chip does not look in lib/x86_64-linux-gnu or lib64, but it does look here.
set(signpost "${CMAKE_INSTALL_DATADIR}/cmake/mbconform")
file(RELATIVE_PATH way "${CMAKE_INSTALL_FULL_DATADIR}/cmake/mbconform" "${CMAKE_INSTALL_FULL_LIBDIR}/cmake/mbconform")
file(CONFIGURE OUTPUT signpost/mbconformConfig.cmake @ONLY
     CONTENT "include(\"\${CMAKE_CURRENT_LIST_DIR}/@way@/mbconformConfig.cmake\")\n")
install(FILES "${PROJECT_BINARY_DIR}/signpost/mbconformConfig.cmake" "${PROJECT_BINARY_DIR}/mbconformConfigVersion.cmake"
        DESTINATION "${signpost}")
install(PROGRAMS ci/cmake/as-for-arduino ci/cmake/instead DESTINATION "${package}")

add_custom_command(OUTPUT mbconform.1.gz DEPENDS mbconform VERBATIM
                   COMMAND mbconform --manual-page > mbconform.1 COMMAND gzip -9nf mbconform.1)
add_custom_target(mbconform_manual ALL DEPENDS mbconform.1.gz)
install(FILES "${PROJECT_BINARY_DIR}/mbconform.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES ci/cmake/completion.bash RENAME mbconform DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY ci/templates DESTINATION "${CMAKE_INSTALL_DATADIR}/mbconform")

include("${CMAKE_CURRENT_LIST_DIR}/../debian/package.cmake")
