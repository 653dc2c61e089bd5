// What a device is like just after a power-up or a restart.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/targets.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// The device wakes in the middle of somebody's request.
void power_up_in_a_frame(CheckContext& context) {
  if (!context.guard.is_disposable() || !context.link.has_virtual_time() || !context.link.power_cycle()) {
    throw CheckSkipped{"needs --firmware or --image without --allow, since it switches the device off and on"};
  }
  context.recovery.start_afresh();
  context.moment = Moment::kPowerUp;
  TxSegment end = split_probe(context, 3, 0s).back();
  end.meaning = "the end of a request, straight after a power-up";
  std::optional<Violation> violation = context.session.try_expect_silence(end, context.rule);
  // Firmware may print a banner as it starts. That does not begin as a reply would.
  const RecordedBytes heard = context.transport.evidence().records(1).back().received;
  if (heard.empty() || heard.front() == context.transport.frame(context.probe).bytes[0])
    context.session.raise(std::move(violation));
  if (!context.recovery.await_device(5s)) context.session.expect_alive(context.rule);
}

void expect_reset_value(CheckContext& context, Cell cell, std::string_view after, Severity severity) {
  const Entry& entry = context.profile.entry(cell);
  const auto value = context.device.cells.read_one(cell);
  if (!value) throw CheckSkipped{context.device.gates.closed_reason(entry.needs)};
  if (entry.number(*value) == entry.resets_to) return;
  context.report(
      fmt::format("after {}, {}, {}, is not {}", after, describe(cell), entry.name, entry.resets_to.value_or(0)),
      Attribution::kDeviceOrChance, severity);
}

void resets(CheckContext& context, Cell cell) {
  if (context.recovery.power_cycle()) expect_reset_value(context, cell, "a power-up", Severity::kFail);
  require_call(context, Action::kRestart);
  context.device.backup.prepare_write(cell.table, AddressRange{cell.address}, true);
  context.device.cells.set(cell, static_cast<std::uint16_t>(context.profile.entry(cell).resets_to == 0));
  call(context, Action::kRestart);
  // A restart need not be a whole reset.
  expect_reset_value(context, cell, "diagnostic 01", Severity::kWarn);
}

}  // namespace

void add_reset_checks(const Profile& profile, Checks& checks) {
  checks.push_back({"reset.power-up-in-a-frame",
                    {"A slave that starts in the middle of a frame drops it, and serves the next.",
                     "Serial Line V1.02, 2.5.1.1 and 2.5.2.1"},
                    power_up_in_a_frame,
                    kNeedsSerialLine});
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    std::set<EntryIndex> done;
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (!entry.resets_to || !done.insert(segment.entry).second) continue;
      checks.push_back({fmt::format("{}.{}.resets", name_of(table), entry.name),
                        {fmt::format("A power-up or a reset sets the value to {}.", *entry.resets_to), entry.source},
                        [table, name = entry.name](CheckContext& context) {
                          resets(context, cells_of(context.profile, table, name).front());
                        }});
    }
  }
}

}  // namespace mbconform
