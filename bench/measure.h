#pragma once

#include <benchmark/benchmark.h>

#include <stdexcept>
#include <string>

// A benchmark is named ROW/SIDE. The side "ours" is compared with the fastest of the row's other sides.
namespace mbconform {

// Times `batch`, which does `count` of the row's units of work.
template <class Batch>
void measure(benchmark::State& state, std::size_t count, Batch batch) {
  while (state.KeepRunning()) batch();
  state.counters["units"] = static_cast<double>(count);
}

// A side that gets its work wrong must not be timed.
inline void insist(bool holds, const char* what) {
  if (!holds) throw std::logic_error{std::string{"not so: "} + what};
}

template <class Run>
benchmark::internal::Benchmark* add_side(const std::string& row, const std::string& side, Run run) {
  // The library's registry owns it. Before version 1.8, the library takes no std::string.
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks,readability-redundant-string-cstr)
  return benchmark::RegisterBenchmark((row + "/" + side).c_str(), std::move(run));
}

}  // namespace mbconform
