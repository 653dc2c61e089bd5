# The emulators are programs of their own, since their libraries are under the GPL. Each is built if its library is here.
file(GLOB board CONFIGURE_DEPENDS board/*.cpp)

function(mbconform_add_engine name library)
  pkg_check_modules(${library} QUIET IMPORTED_TARGET ${library})
  if(NOT ${library}_FOUND)
    message(STATUS "mbconform-${name} is not built, since lib${library}-dev is missing. --image will say so.")
    return()
  endif()
  file(GLOB own CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(mbconform-${name} ${board} ${own})
  target_include_directories(mbconform-${name} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_link_libraries(mbconform-${name} PRIVATE PkgConfig::${library})
  add_dependencies(mbconform mbconform-${name})
  set_property(GLOBAL APPEND PROPERTY MBCONFORM_ENGINES mbconform-${name})
endfunction()

mbconform_add_engine(avr simavr)
mbconform_add_engine(stm32 unicorn)
