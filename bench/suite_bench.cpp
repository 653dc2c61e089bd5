// How long the whole suites take in process, and how much memory they need.

#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include "conformance/load/profile_loader.h"
#include "conformance/mutate/mutation.h"
#include "conformance/run/reference.h"

namespace mbconform {
namespace {

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

// What `mbconform run` does with no arguments, from loading the profiles to the last verdict.
void all_profiles(benchmark::State& state) {
  std::size_t exchanges = 0;
  while (state.KeepRunning()) {
    exchanges = 0;
    for (const std::string& name : builtin_profile_names()) {
      const Profile profile = load_profile(name);
      const RunOptions options = in_process_options(profile);
      SerialSlave slave{{reference_profile(profile), options.unit}, options.line};
      const RunRecord run = run_in_process(profile, generate_checks(profile, options.line.mode), slave, options);
      if (Summary{run}.exit_status() != kExitConforms) state.SkipWithError("a reference slave does not conform");
      exchanges += run.exchange_count;
    }
  }
  state.counters["exchanges"] = static_cast<double>(exchanges);
  state.counters["peak_MB"] = peak_megabytes();
}
BENCHMARK(all_profiles)->Unit(benchmark::kMillisecond)->UseRealTime()->MinTime(3);

void all_mutants(benchmark::State& state) {
  std::size_t mutants = 0;
  while (state.KeepRunning()) {
    mutants = 0;
    for (const std::string& name : builtin_profile_names()) mutants += run_mutants(load_profile(name)).size();
  }
  state.counters["mutants"] = static_cast<double>(mutants);
}
BENCHMARK(all_mutants)->Unit(benchmark::kSecond)->UseRealTime()->MeasureProcessCPUTime()->Iterations(1);

}  // namespace
}  // namespace mbconform
