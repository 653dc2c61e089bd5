# The Debian package, which ci/package builds.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The mbconform project")
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Tests a Modbus slave on a serial port, over TCP or as firmware against the
standard and its manual, fuzzes it, and judges recorded traffic.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, clang, libclang-rt-dev, libfmt-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(CONFIGURE OUTPUT debian/triggers CONTENT "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/debian/triggers")

# Debian requires a changelog. Its date is that of $SOURCE_DATE_EPOCH, or else of the day of the build.
string(TIMESTAMP today "%a, %d %b %Y 00:00:00 +0000" UTC)
configure_file("${CMAKE_CURRENT_LIST_DIR}/changelog.in" debian/changelog @ONLY)
add_custom_command(OUTPUT debian/changelog.gz DEPENDS "${PROJECT_BINARY_DIR}/debian/changelog" VERBATIM
                   COMMAND gzip -9nkf debian/changelog)
add_custom_target(mbconform_changelog ALL DEPENDS debian/changelog.gz)

install(FILES "${CMAKE_CURRENT_LIST_DIR}/copyright" "${PROJECT_BINARY_DIR}/debian/changelog.gz" TYPE DOC)
# These libraries are compiled into the program, and their licences ask for their notices to go with it.
foreach(library libcli11-dev nlohmann-json3-dev)
  install(FILES /usr/share/doc/${library}/copyright RENAME copyright.${library} TYPE DOC OPTIONAL)
endforeach()
install(FILES "${CMAKE_CURRENT_LIST_DIR}/lintian-overrides" RENAME mbconform
        DESTINATION "${CMAKE_INSTALL_DATADIR}/lintian/overrides")
include(CPack)
