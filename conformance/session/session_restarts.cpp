// Power cycles, and firmware that crashes.

#include <fmt/core.h>

#include "conformance/session/session.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr Duration kLongestBoot = 5s;

}  // namespace

void Session::start_afresh() {
  belief = DeviceState{};
  for (const Assignment& credential : options_.credentials) belief.set(credential.cell, credential.value);
  for (const Segment& segment : profile.map(Table::kVariables).segments()) {
    if (profile.entry(segment).starts_as_unit)
      belief.set({Table::kVariables, segment.range.first()}, options_.unit.value);
  }
  forget_the_line();
}

void Session::forget_the_line() {
  ledger.clear();
  wire.start_afresh();
  follow_to(options_.unit);
}

bool Session::power_cycle() {
  if (!guard.is_disposable() || !link.power_cycle()) return false;
  start_afresh();
  await_device(std::max(kLongestBoot, link.boot_time()));
  return true;
}

void Session::notice_crash(Bytes request) {
  const std::string how = wire.is_jammed ? "sends without end" : link.crash();
  if (how.empty()) return;
  const std::string asked = request.empty() ? (exchange_count > 0 ? "after the last bytes shown" : "at its start")
                                            : "on \"" + describe(parse_request(profile, request)) + '"';
  Violation violation{{.signature = "crash: " + how.substr(0, how.find_first_of("(,:")),
                       .rule = {"Whatever a slave receives, it neither crashes nor hangs, and serves the next request.",
                                "Serial Line V1.02, 2.4.2"},
                       .message = fmt::format("{}, the firmware {}", asked, how)}};
  violation.occasion = to_hex(request);
  violation.exchanges = evidence.records(3);
  if (!request.empty()) {
    violation.function = static_cast<Function>(request[0]);
    violation.finding.signature += " in " + profile.spec(*violation.function).name;
  }
  // It is on record even if the restart ends the run.
  crashes.push_back(violation);
  link.power_cycle();
  start_afresh();
  if (link.has_virtual_time()) {
    wire.listen(kLongestBoot);
  } else if (!probe.empty()) {
    await_device(link.boot_time());
  }
  if (!is_in_a_check || is_winding_up) return;
  crashes.pop_back();
  throw CheckFailed{std::move(violation)};
}

}  // namespace mbconform
