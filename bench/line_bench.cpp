// How long a run takes on a simulated 9600-baud line. The clock is virtual, so every machine gives the same figures.

#include "bench/measure.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/load/profile_loader.h"
#include "conformance/run/reference.h"

namespace mbconform {
namespace {

// Where the manual leaves a table's size open, it has 2,048 items, and 256 of them may be written.
void run_on_the_line(benchmark::State& state, const std::string& name, Level level) {
  Profile profile = load_profile(name);
  RunOptions options{.line = line_for(profile, {.baud = 9600}), .allowed = level};
  options.settings.credentials = passwords_of(reference_profile(profile));
  for (const Table table : kWireTables) {
    if (!profile.unsurveyed[index_of(table)]) continue;
    profile.reference.ranges[index_of(table)] = {{Address{0}, Address{2047}}};
    if (table == Table::kCoils || table == Table::kHolding)
      options.settings.scratch[index_of(table)] = {{{Address{0}, Address{255}}}};
  }
  RunRecord run;
  measure(state, 1, [&] { run = rehearse(profile, generate_checks(profile, Mode::kRtu), options); });
  insist(Summary{run}.exit_status() == kExitConforms, "the reference slave conforms");
  state.counters["line_s"] = to_milliseconds(run.line_time) / 1000;
  state.counters["floor_s"] = to_milliseconds(run.least_line_time) / 1000;
  state.counters["writes"] = static_cast<double>(run.writes.most_to_one_cell);
}

[[maybe_unused]] const bool kLineRows = [] {
  for (const std::string& name : builtin_profile_names()) {
    for (const Level level : {Level::kRead, Level::kIrreversible}) {
      add_side("line_" + name + "_" + std::string{name_of(level)}, "ours", [=](benchmark::State& state) {
        run_on_the_line(state, name, level);
      })->Iterations(1);
    }
  }
  return true;
}();

}  // namespace
}  // namespace mbconform
