// How long a run takes on a simulated 9600-baud line, where every machine gives the same figures, and on loopback.

#include <future>
#include <thread>

#include "bench/measure.h"
#include "conformance/faults/behaviours.h"
#include "conformance/faults/catalogue.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/link/simulated_line.h"
#include "conformance/link/tcp.h"
#include "conformance/load/profile_loader.h"
#include "conformance/run/reference.h"

namespace mbconform {
namespace {

void report_run(benchmark::State& state, const RunRecord& run) {
  state.counters["line_s"] = to_milliseconds(run.line_time) / 1000;
  state.counters["floor_s"] = to_milliseconds(run.least_line_time) / 1000;
  state.counters["waiting_s"] = to_milliseconds(run.waiting_time) / 1000;
  state.counters["writes"] = static_cast<double>(run.writes.most_to_one_cell);
}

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
  report_run(state, run);
}

// The generic slave with only the eight common functions, as most devices have.
std::unique_ptr<SerialSlave> common_slave(LineSettings line, const std::vector<std::string>& faults,
                                          TurnHandler more = {}) {
  const auto drop_the_others = [](Profile& device) {
    for (unsigned code = 1; code < kExceptionBit; ++code) {
      const auto function = static_cast<Function>(code);
      if (!facts_of(function).table || function > Function::kWriteRegisters)
        device.spec(function).supported = Truth::kNo;
    }
  };
  return make_slave(
      load_profile_document("generic"),
      {.line = line, .faults = find_faults(faults), .change = drop_the_others, .behaviours = {std::move(more)}});
}

void run_common_slave(benchmark::State& state, Link& link, LineSettings line, Level level, std::size_t causes) {
  const Profile profile = load_profile("generic");
  const RunOptions options{.line = line,
                           .allowed = level,
                           .settings = parse_settings(profile, {"scratch_holding=50-69", "scratch_coils=32-63"})};
  RunRecord run;
  measure(state, 1, [&] { run = run_checks(profile, generate_checks(profile, line.mode), link, options); });
  insist(Summary{run}.causes() == causes && Summary{run}.is_complete(), "each fault gives one cause");
  report_run(state, run);
}

void run_faulty_on_the_line(benchmark::State& state, Level level, const std::vector<std::string>& faults) {
  const LineSettings line{.baud = 9600};
  const std::unique_ptr<SerialSlave> slave = common_slave(line, faults);
  SimulatedLine link{*slave, line};
  run_common_slave(state, link, line, level, faults.size());
}

// This one is on the host's clock.
void run_on_loopback(benchmark::State& state, const std::vector<std::string>& faults, const TurnHandler& fault) {
  const LineSettings line{.mode = Mode::kTcp};
  const std::unique_ptr<SerialSlave> slave = common_slave(line, faults, fault);
  std::atomic<bool> stop = false;
  std::promise<Endpoint> endpoint;
  const std::jthread server{[&](const std::stop_token& token) {
    const std::stop_callback on_stop{token, [&] { stop = true; }};
    serve_connections(*slave, {"127.0.0.1"}, Mode::kTcp, stop, [&](const Endpoint& own) { endpoint.set_value(own); });
  }};
  run_common_slave(state, *connect_to(endpoint.get_future().get(), line), line, Level::kWrite,
                   faults.size() + (fault ? 1 : 0));
}

void counts_the_header_too(Turn& turn) {
  turn.serve();
  turn.seal();
  if (turn.wire.empty()) return;
  turn.wire[4] = high_byte(static_cast<unsigned>(turn.wire.size()));
  turn.wire[5] = low_byte(static_cast<unsigned>(turn.wire.size()));
}

[[maybe_unused]] const bool kLineRows = [] {
  for (const std::string& name : builtin_profile_names()) {
    for (const Level level : {Level::kRead, Level::kIrreversible}) {
      add_side("line_" + name + "_" + std::string{name_of(level)}, "ours", [=](benchmark::State& state) {
        run_on_the_line(state, name, level);
      })->Iterations(1);
    }
  }
  const std::vector<std::string> four_faults{"silent-on-unsupported", "bit-count-one-more", "low-read-limit",
                                             "waits-for-other-unit"};
  for (const Level level : {Level::kRead, Level::kWrite}) {
    const std::string suffix = "_" + std::string{name_of(level)};
    add_side("line_common-healthy" + suffix, "ours", [=](benchmark::State& state) {
      run_faulty_on_the_line(state, level, {});
    })->Iterations(1);
    add_side("line_common-four-faults" + suffix, "ours", [=](benchmark::State& state) {
      run_faulty_on_the_line(state, level, four_faults);
    })->Iterations(1);
  }
  const auto add_loopback = [](const std::string& name, const std::vector<std::string>& faults,
                               const TurnHandler& fault) {
    add_side("loopback_" + name, "ours", [=](benchmark::State& state) {
      run_on_loopback(state, faults, fault);
    })->Iterations(1);
  };
  add_loopback("healthy", {}, {});
  add_loopback("ignores-unsupported", {"silent-on-unsupported"}, {});
  add_loopback("wrong-length-field", {}, counts_the_header_too);
  return true;
}();

}  // namespace
}  // namespace mbconform
