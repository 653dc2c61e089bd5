// Whole suites in process, from loading the profile to the last verdict.

#include <fmt/format.h>

#include "bench/growth.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/yaml.h"
#include "conformance/run/reference.h"

namespace mbconform {
namespace {

void run_suite(benchmark::State& state, const Profile& profile) {
  const RunOptions options = in_process_options(profile);
  SerialSlave slave{{reference_profile(profile), options.unit}, options.line};
  const RunRecord run = run_in_process(profile, generate_checks(profile, options.line.mode), slave, options);
  insist(Summary{run}.exit_status() == kExitConforms, "the reference slave conforms");
  state.counters["exchanges"] = static_cast<double>(run.exchange_count);
}

// A profile of writable holding registers, `per_entry` to each entry. Neighbours differ in their bounds.
std::string large_profile(std::size_t registers, std::size_t per_entry) {
  std::string yaml =
      "schema: 1\ntitle: Large\ndocument: None\nsupports: {functions: [0x03, 0x06, 0x10], source: None}\n"
      "tables: {holding: {source: None}}\nholding:\n";
  for (std::size_t first = 0; first < registers; first += per_entry) {
    yaml += fmt::format("  r{0}: {{at: {0}-{1}, access: read-write, min: 0, max: {2}, level: write}}\n", first,
                        first + per_entry - 1, 1000 + first % 1000);
  }
  return yaml;
}

void add_large_suite(const std::string& work, std::size_t registers, std::size_t per_entry) {
  add_growth(work, registers, [=](benchmark::State& state) {
    const std::string yaml = large_profile(registers, per_entry);
    measure(state, 1, [&] { run_suite(state, read_profile(resolve_extends(parse_document(yaml, "large.yaml"), ""))); });
  });
}

[[maybe_unused]] const bool kSuiteRows = [] {
  for (const std::string& name : builtin_profile_names()) {
    add_side("suite_" + name, "ours",
             [=](benchmark::State& state) { measure(state, 1, [&] { run_suite(state, load_profile(name)); }); });
  }
  for (const std::size_t registers : {kAddressSpace / 10, kAddressSpace}) {
    add_large_suite("block", registers, registers);
    add_large_suite("entries", registers, 1);
  }
  return true;
}();

}  // namespace
}  // namespace mbconform
