find_package(benchmark REQUIRED)
find_package(Boost REQUIRED CONFIG)
pkg_check_modules(peers REQUIRED IMPORTED_TARGET libisal libmodbus)
mbconform_glob(sources tests)

add_executable(mbconform_bench ${sources})
target_link_libraries(mbconform_bench PRIVATE mbconform_conformance benchmark::benchmark_main Boost::headers
                                              PkgConfig::peers)
