// What a device is like just after a power-up or a restart.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/targets.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// The device wakes in the middle of somebody's request.
void power_up_in_a_frame(Bench& bench) {
  Session& session = bench.session;
  if (!session.guard.is_disposable() || !session.link.is_exact() || !session.link.power_cycle()) {
    throw CheckSkipped{"needs an in-process target, which can be switched off and on, and no --allow"};
  }
  session.start_afresh();
  Piece end = split_probe(session, 3, 0s).back();
  end.meaning = "the end of a request, straight after a power-up";
  session.expect_silence(end, bench.rule);
  if (!session.await_device(5s)) session.expect_alive(bench.rule);
}

void expect_reset_value(Bench& bench, Cell cell, std::string_view after, Severity severity) {
  const Entry& entry = bench.profile.entry(cell);
  const auto value = bench.device.look_at(cell);
  if (!value) throw CheckSkipped{bench.device.closed_reason(entry.needs)};
  if (entry.number(*value) == entry.resets_to) return;
  bench.report(
      fmt::format("after {}, {}, {}, is not {}", after, describe(cell), entry.name, entry.resets_to.value_or(0)),
      Proof::kDoubt, severity);
}

void resets(Bench& bench, Cell cell) {
  if (bench.session.power_cycle()) expect_reset_value(bench, cell, "a power-up", Severity::kFail);
  require_call(bench, Action::kRestart);
  bench.device.prepare_write(cell.table, AddressRange{cell.address}, true);
  bench.device.set(cell, static_cast<std::uint16_t>(bench.profile.entry(cell).resets_to == 0));
  call(bench, Action::kRestart);
  // A restart need not be a whole reset.
  expect_reset_value(bench, cell, "diagnostic 01", Severity::kWarn);
}

}  // namespace

void add_reset_checks(const Profile& profile, Checks& checks) {
  checks.push_back({"reset.power-up-in-a-frame",
                    {"A slave that starts in the middle of a frame drops it, and serves the next.",
                     "Serial Line V1.02, 2.5.1.1 and 2.5.2.1"},
                    power_up_in_a_frame});
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    std::set<EntryIndex> done;
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (!entry.resets_to || !done.insert(segment.entry).second) continue;
      checks.push_back(
          {fmt::format("{}.{}.resets", name_of(table), entry.name),
           {fmt::format("A power-up or a reset sets the value to {}.", *entry.resets_to), entry.source},
           [table, name = entry.name](Bench& bench) { resets(bench, cells_of(bench.profile, table, name).front()); }});
    }
  }
}

}  // namespace mbconform
