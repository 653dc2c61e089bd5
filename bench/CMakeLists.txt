find_package(benchmark REQUIRED)

add_executable(suite_bench suite_bench.cpp)
target_link_libraries(suite_bench PRIVATE mbconform_conformance benchmark::benchmark_main)
