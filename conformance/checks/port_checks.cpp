// What changes the port itself: restart, listen-only mode, the ASCII delimiter and the unit's address.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/event_log.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

constexpr std::uint8_t kRefusalEvent = kSendEvent | kSentExceptionBit;

void restart(CheckContext& context, Function /*function*/) {
  require_call(context, Action::kRestart);
  // A restart may close a gate, and nothing behind it could then be verified.
  const auto target = context.profile.gates.empty()
                          ? try_pick_target(context, Table::kHolding, {.count = 8, .will_change = false})
                          : std::nullopt;
  const bool is_scratch =
      target && context.profile.entry({Table::kHolding, target->first()}).steadiness == Steadiness::kStable;
  const auto scratch = [&] {
    return is_scratch ? context.device.cells.try_read(Table::kHolding, *target) : std::nullopt;
  };
  const std::optional<Values> before = scratch();
  CounterPanel panel{context};
  panel.raise_all();
  // Saving what a restart may change takes requests of its own, which must not be taken for later ones.
  context.device.backup.save_targets(context.profile.diagnostic(Action::kRestart)->effects);
  const std::size_t exchanges = context.transport.exchange_count();
  call(context, Action::kRestart);
  panel.expect_cleared(exchanges);
  // Some devices restart as a whole, and not only their port.
  if (scratch() != before) {
    context.session.raise(Violation{make_finding(
        {FindingKind::kNamedRule, "restart changes data"}, diagnostics_leave_data("Application Protocol V1.1b3, 6.8"),
        "holding registers have other values after a restart", Severity::kWarn)});
  }
  call(context, Action::kRestart, 0x1234);  // Neither of its two values.
}

void restart_and_the_log(CheckContext& context, Function /*function*/) {
  require_call(context, Action::kRestart);
  const auto refuse = traffic_source(context, Traffic::kRefused);
  for (const std::uint16_t data : {std::uint16_t{0}, kRestartAndClearLog}) {
    refuse();
    // A short log loses that event to the restart's own.
    if (const ByteString before = read_events(context);
        before.size() < kMaxEvents / 4 || !has_event(before, kRefusalEvent)) {
      for (std::size_t count = 0; count < kMaxEvents / 4; ++count) refuse();
      if (read_events(context).size() < kMaxEvents / 4)
        throw CheckSkipped{"the device keeps too short an event log to show this"};
    }
    call(context, Action::kRestart, data);
    const ByteString events = read_events(context);
    if (data == 0 && !has_event(events, kRestartEvent))
      context.report("the log has no event 00 after a restart", Attribution::kDeviceOrChance);
    if (has_event(events, kRefusalEvent) == (data == 0)) continue;
    context.report(fmt::format("a restart with data {:04X} {} the log", data, data == 0 ? "cleared" : "kept"),
                   Attribution::kDeviceOrChance);
  }
}

void listen_only(CheckContext& context, Function function) {
  require_call(context, Action::kListenOnly);
  // A write that must not be carried out, where one can be had.
  const Table table = context.device.cells.writers(Table::kHolding).empty() ? Table::kCoils : Table::kHolding;
  const std::vector<Function> writers = context.device.cells.writers(table);
  const auto target =
      !writers.empty() && has_function(context, writers.front()) ? try_pick_target(context, table) : std::nullopt;
  const Cell cell{table, target ? target->first() : Address{}};
  const std::uint16_t held = held_value(context, cell);

  call(context, Action::kListenOnly);
  context.session.ask(sub_function_request(function, 0, 0xA537));
  // Only a restart ends the mode, and not the diagnostic that only clears the counters.
  const SubFunction* clear = context.profile.diagnostic(Action::kClearCounters);
  if (clear != nullptr && clear->level <= context.guard.allowed())
    context.session.ask(sub_function_request(function, clear->code, 0));
  context.session.ask(context.probe);
  if (target) {
    const Pdu write = write_request(writers.front(), cell.address, another_value(context, cell));
    context.session.ask(write);
    if (context.line.mode != Mode::kTcp) context.session.broadcast(write, context.rule);
    // The first function may have a fault that keeps it from storing anything.
    if (writers.size() > 1 && context.link.has_virtual_time())
      context.session.ask(write_request(writers[1], cell.address, another_value(context, cell)));
  }
  call(context, Action::kRestart);
  const ByteString events = read_events(context);
  for (const std::uint8_t event : std::to_array<std::uint8_t>({kListenOnlyEvent, kReceiveEvent | kInListenOnlyBit})) {
    if (events.size() < kMaxEvents / 2 || has_event(events, event)) continue;
    context.report(fmt::format("the log has no event {:02X} after listen-only mode", event),
                   Attribution::kDeviceOrChance, Severity::kWarn);
  }
  if (target && context.device.cells.read_one(cell).value_or(held) != held)
    context.report("a write was carried out in listen-only mode", Attribution::kDeviceOrChance);
}

void delimiter(CheckContext& context, Function /*function*/) {
  if (context.line.mode == Mode::kRtu) {
    call(context, Action::kDelimiter, kLineFeed << 8U);
    context.note = "only the echo can be checked in RTU mode";
    return;
  }
  const TxSegment with_line_feed = context.transport.frame(context.probe, "a request that still ends with LF");
  call(context, Action::kDelimiter, '!' << 8U);
  context.session.expect_alive(context.rule);
  expect_of_probe(context, {with_line_feed}, {Answer::silence()});
}

// Wherever a check has left the device, brings it home.
void plan_return(CheckContext& context, std::vector<Unit> places) {
  const Unit home = context.transport.unit();
  places.insert(places.begin(), home);
  context.undo.emplace_back([&context, home, places] {
    for (const Unit place : places) {
      context.transport.follow_to(place);
      if (!context.recovery.await_device(0s)) continue;
      if (place == home) return;
      context.belief.set(context.profile.unit_cell.value_or(Cell{}), place.value);
      return move_device_to(context, home);
    }
    context.transport.follow_to(home);
  });
}

void address_change(CheckContext& context) {
  const Cell cell = context.profile.unit_cell.value_or(Cell{});
  const Entry& entry = context.profile.entry(cell);
  const Unit home = context.transport.unit();
  if (cell.table == Table::kVariables) {
    stage(context, cell, home.value);
  } else {
    context.device.backup.prepare_write(cell.table, AddressRange{cell.address}, false);
    if (held_value(context, cell) != home.value) {
      context.report(fmt::format("{} reads {}, but the device answers as unit {}", entry.name,
                                 held_value(context, cell), home.value),
                     Attribution::kDevice);
    }
  }
  std::vector<Unit> places{absent_unit(context)};
  // On a real bus the ends of the range may be taken, and an illegal address that is obeyed may be out of reach.
  if (context.guard.is_disposable() && entry.min && entry.max) {
    const ValueRange bounds = current_bounds(context, entry);
    for (const int illegal : {bounds.low - 1, bounds.high + 1}) {
      context.session.ask(write_request(context.device.cells.writers(cell.table).front(), cell.address,
                                        static_cast<std::uint16_t>(illegal)));
    }
    for (const int legal : {bounds.low, bounds.high}) places.push_back(Unit{static_cast<std::uint8_t>(legal)});
  }
  plan_return(context, places);
  for (const Unit place : places) {
    const Unit previous = context.transport.unit();
    if (place == previous) continue;
    move_device_to(context, place);
    context.session.expect_alive(context.rule);
    context.session.expect_silence(for_another_unit(context, previous, context.probe), context.rule);
  }
}

}  // namespace

void add_port_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks diagnostics{profile, Function::kDiagnostics, checks};
  if (const SubFunction* sub = profile.diagnostic(Action::kRestart)) {
    diagnostics.add(sub->name, sub->rule, restart);
    FunctionChecks{profile, Function::kEventLog, checks}.add("restart", sub->rule, restart_and_the_log);
  }
  if (const SubFunction* sub = profile.diagnostic(Action::kListenOnly))
    diagnostics.add(sub->name, sub->rule, listen_only);
  if (const SubFunction* sub = profile.diagnostic(Action::kDelimiter))
    diagnostics.add(sub->name, sub->rule, delimiter, kNeedsSerialLine);
  if (!profile.unit_cell) return;
  checks.push_back(
      {"unit.address-change",
       {"Once a new address is in force the device answers to it, and no longer to the old one; not before.",
        profile.entry(*profile.unit_cell).source},
       address_change,
       kNeedsSerialLine});
}

}  // namespace mbconform
