// What changes the port itself: restart, listen-only mode, the ASCII delimiter and the unit's address.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/event_log.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

constexpr std::uint8_t kRefusalEvent = kSendEvent | kSentExceptionBit;

void restart(Bench& bench, Function /*function*/) {
  require_call(bench, Action::kRestart);
  // A restart may close a gate, and nothing behind it could then be verified.
  const auto target = bench.profile.gates.empty()
                          ? try_pick_target(bench, Table::kHolding, {.count = 8, .will_change = false})
                          : std::nullopt;
  const bool is_scratch =
      target && bench.profile.entry({Table::kHolding, target->first()}).steadiness == Steadiness::kStable;
  const auto scratch = [&] { return is_scratch ? bench.device.try_read(Table::kHolding, *target) : std::nullopt; };
  const std::optional<Values> before = scratch();
  CounterPanel panel{bench};
  panel.raise_all();
  // Saving what a restart may change takes requests of its own, which must not be taken for later ones.
  bench.device.remember_targets(bench.profile.diagnostic(Action::kRestart)->effects);
  const std::size_t exchanges = bench.session.exchange_count;
  call(bench, Action::kRestart);
  panel.expect_cleared(exchanges);
  // Some devices restart as a whole, and not only their port.
  if (scratch() != before) {
    bench.session.raise(Trouble{{Severity::kWarn,
                                 "restart changes data",
                                 {"A diagnostic changes no coil and no register.", "Application Protocol V1.1b3, 6.8"},
                                 "holding registers have other values after a restart"}});
  }
  call(bench, Action::kRestart, 0x1234);  // Neither of its two values.
}

void restart_and_the_log(Bench& bench, Function /*function*/) {
  require_call(bench, Action::kRestart);
  const auto refuse = traffic_source(bench, Traffic::kRefused);
  for (const std::uint16_t data : {std::uint16_t{0}, kRestartAndClearLog}) {
    refuse();
    // A short log loses that event to the restart's own.
    if (const ByteString before = read_events(bench);
        before.size() < kMaxEvents / 4 || !has_event(before, kRefusalEvent)) {
      for (std::size_t count = 0; count < kMaxEvents / 4; ++count) refuse();
      if (read_events(bench).size() < kMaxEvents / 4)
        throw CheckSkipped{"the device keeps too short an event log to show this"};
    }
    call(bench, Action::kRestart, data);
    const ByteString events = read_events(bench);
    if (data == 0 && !has_event(events, kRestartEvent))
      bench.report("the log has no event 00 after a restart", Proof::kDoubt);
    if (has_event(events, kRefusalEvent) == (data == 0)) continue;
    bench.report(fmt::format("a restart with data {:04X} {} the log", data, data == 0 ? "cleared" : "kept"),
                 Proof::kDoubt);
  }
}

void listen_only(Bench& bench, Function function) {
  Session& session = bench.session;
  require_call(bench, Action::kListenOnly);
  // A write that must not be carried out, where one can be had.
  const Table table = bench.device.writers(Table::kHolding).empty() ? Table::kCoils : Table::kHolding;
  const std::vector<Function> writers = bench.device.writers(table);
  const auto target =
      !writers.empty() && has_function(bench, writers.front()) ? try_pick_target(bench, table) : std::nullopt;
  const Cell cell{table, target ? target->first() : Address{}};
  const std::uint16_t held = held_value(bench, cell);

  call(bench, Action::kListenOnly);
  session.ask(sub_function_request(function, 0, 0xA537));
  // Only a restart ends the mode, and not its sister that clears the counters.
  const SubFunction* clear = bench.profile.diagnostic(Action::kClearCounters);
  if (clear != nullptr && clear->level <= session.guard.allowed())
    session.ask(sub_function_request(function, clear->code, 0));
  session.ask(session.probe);
  if (target) {
    const Pdu write = write_request(writers.front(), cell.address, another_value(bench, cell));
    session.ask(write);
    if (session.line.mode != Mode::kTcp) session.broadcast(write, bench.rule);
  }
  call(bench, Action::kRestart);
  const ByteString events = read_events(bench);
  for (const std::uint8_t event : std::to_array<std::uint8_t>({kListenOnlyEvent, kReceiveEvent | kInListenOnlyBit})) {
    if (events.size() < kMaxEvents / 2 || has_event(events, event)) continue;
    bench.report(fmt::format("the log has no event {:02X} after listen-only mode", event), Proof::kDoubt,
                 Severity::kWarn);
  }
  if (target && bench.device.look_at(cell).value_or(held) != held)
    bench.report("a write was carried out in listen-only mode", Proof::kDoubt);
}

void delimiter(Bench& bench, Function /*function*/) {
  Session& session = bench.session;
  if (session.line.mode == Mode::kRtu) {
    call(bench, Action::kDelimiter, kLineFeed << 8U);
    bench.note = "only the echo can be checked in RTU mode";
    return;
  }
  const Piece with_line_feed = session.piece(session.unit(), session.probe, "a request that still ends with LF");
  call(bench, Action::kDelimiter, '!' << 8U);
  session.expect_alive(bench.rule);
  expect_of_probe(bench, {with_line_feed}, {Answer::silence()});
}

// Wherever a check has left the device, brings it home.
void plan_return(Bench& bench, std::vector<Unit> places) {
  const Unit home = bench.session.unit();
  places.insert(places.begin(), home);
  bench.undo.emplace_back([&bench, home, places] {
    Session& session = bench.session;
    for (const Unit place : places) {
      session.follow_to(place);
      if (!session.await_device(0s)) continue;
      if (place == home) return;
      session.belief.set(bench.profile.unit_cell.value_or(Cell{}), place.value);
      return move_device_to(bench, home);
    }
    session.follow_to(home);
  });
}

void address_change(Bench& bench) {
  Session& session = bench.session;
  const Cell cell = bench.profile.unit_cell.value_or(Cell{});
  const Entry& entry = bench.profile.entry(cell);
  const Unit home = session.unit();
  if (cell.table == Table::kVariables) {
    stage(bench, cell, home.value);
  } else {
    bench.device.prepare_write(cell.table, AddressRange{cell.address}, false);
    if (held_value(bench, cell) != home.value) {
      bench.report(fmt::format("{} reads {}, but the device answers as unit {}", entry.name, held_value(bench, cell),
                               home.value),
                   Proof::kSeenOnce);
    }
  }
  std::vector<Unit> places{absent_unit(bench)};
  // On a real bus the ends of the range may be taken, and an illegal address that is obeyed may be out of reach.
  if (session.guard.is_disposable() && entry.min && entry.max) {
    const ValueRange bounds = current_bounds(bench, entry);
    for (const int illegal : {bounds.low - 1, bounds.high + 1}) {
      session.ask(
          write_request(bench.device.writers(cell.table).front(), cell.address, static_cast<std::uint16_t>(illegal)));
    }
    for (const int legal : {bounds.low, bounds.high}) places.push_back(Unit{static_cast<std::uint8_t>(legal)});
  }
  plan_return(bench, places);
  for (const Unit place : places) {
    const Unit previous = session.unit();
    if (place == previous) continue;
    move_device_to(bench, place);
    session.expect_alive(bench.rule);
    session.expect_silence(for_another_unit(session, previous, session.probe), bench.rule);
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
  if (const SubFunction* sub = profile.diagnostic(Action::kDelimiter)) diagnostics.add(sub->name, sub->rule, delimiter);
  if (!profile.unit_cell) return;
  checks.push_back(
      {"unit.address-change",
       {"Once a new address is in force the device answers to it, and no longer to the old one; not before.",
        profile.entry(*profile.unit_cell).source},
       address_change});
}

}  // namespace mbconform
