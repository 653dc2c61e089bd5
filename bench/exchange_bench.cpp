// Judged exchanges with the generic slave, whose whole map is scratch so that every value is compared.

#include "bench/growth.h"
#include "bench/traffic.h"
#include "conformance/link/virtual_link.h"
#include "conformance/run/reference.h"
#include "core/judge/judge.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

constexpr std::size_t kDistinctRequests = 10'000;  // Too many for a branch predictor to learn.

Profile surveyed_generic_profile() {
  Profile profile = generic_profile();
  for (const Table table : kWireTables) set_whole_table(profile, table, profile.reference.ranges[index_of(table)]);
  for (const Table table : {Table::kCoils, Table::kHolding})
    set_scratch(profile, table, profile.reference.ranges[index_of(table)]);
  return profile;
}

// Both frames are sealed and opened, but there is no line between the judge and the slave.
void judge_directly(benchmark::State& state, Quantities quantities) {
  const Profile profile = surveyed_generic_profile();
  ReferenceSlave slave = generic_slave();
  DeviceState belief;
  const std::vector<ByteString> requests = mixed_requests(kDistinctRequests, quantities);
  measure(state, requests.size(), [&] {
    for (const Bytes request : requests) {
      const Decision decision = decide(profile, belief, request);
      const WireBytes sent = encode_frame(Mode::kRtu, {kBenchUnit, request});
      const WireBytes received =
          encode_frame(Mode::kRtu, {kBenchUnit, slave.serve(std::get<Frame>(open_rtu_frame(sent)), {})});
      insist(!judge(profile, belief, decision, request, std::get<Frame>(open_rtu_frame(received)).pdu),
             "the slave conforms");
    }
  });
}

// As a check does it: through the guard, the virtual line and the slave's framer, keeping the evidence.
// The fuzzer does the same to a disposable target, but keeps no ledger.
void judge_in_session(benchmark::State& state, Quantities quantities, std::size_t count, bool keeps_ledger = true) {
  const LineSettings line = line_for(generic_profile());
  SerialSlave slave{generic_slave(), line};
  VirtualLink link{slave, line};
  Master master{surveyed_generic_profile(), link, {.transport = {line, kBenchUnit}, .allowed = kUnrestricted}};
  const PhaseScope phase{master.phase, Phase::kCheck};
  if (!keeps_ledger) master.guard.keep_no_ledger();
  const std::vector<ByteString> requests = mixed_requests(kDistinctRequests, quantities);
  measure(state, count, [&] {
    for (std::size_t index = 0; index < count; ++index) master.session.ask(requests[index % kDistinctRequests]);
  });
}

[[maybe_unused]] const bool kExchangeRows = [] {
  for (const auto& size : {std::pair{"small", Quantities::kSmall}, {"any", Quantities::kAny}}) {
    add_side(std::string{"judged_"} + size.first, "ours",
             [=](benchmark::State& state) { judge_directly(state, size.second); });
    add_side(std::string{"session_"} + size.first, "ours",
             [=](benchmark::State& state) { judge_in_session(state, size.second, kDistinctRequests); });
    add_side(std::string{"fuzzing_"} + size.first, "ours",
             [=](benchmark::State& state) { judge_in_session(state, size.second, kDistinctRequests, false); });
  }
  for (const std::size_t count : {100'000U, 1'000'000U}) {
    add_growth("exchanges", count, [=](benchmark::State& state) {
      judge_in_session(state, Quantities::kSmall, count);
      state.counters["exchanges"] = static_cast<double>(count);
    });
  }
  return true;
}();

}  // namespace
}  // namespace mbconform
