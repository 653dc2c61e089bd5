#pragma once

#include <fstream>

#include "bench/measure.h"

namespace mbconform {

// Unlike getrusage(), this leaves out the memory of whatever started the program.
inline double peak_megabytes() {
  std::ifstream status{"/proc/self/status"};
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return kilobytes / 1024;
}

// Work that is done once, at one of several sizes. Its peak memory is the process's, so it must be run alone.
template <class Run>
void add_growth(const std::string& work, std::size_t size, Run run) {
  add_side("growth_" + work + "_" + std::to_string(size), "ours", [=](benchmark::State& state) {
    run(state);
    state.counters["peak_MB"] = peak_megabytes();
  })->Iterations(1);
}

}  // namespace mbconform
