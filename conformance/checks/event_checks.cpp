// Functions 0Bh and 0Ch.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/event_log.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

std::uint16_t last_word(CheckContext& context, Bytes request) {
  const Response response = context.session.ask(request);
  return response.is_served() ? word_at(response.pdu.view().last(2), 0) : std::uint16_t{0};
}

void does_not_count_itself(CheckContext& context, Function function) {
  const std::uint16_t first = last_word(context, bare_request(function));
  const std::uint16_t second = last_word(context, bare_request(function));
  if (second == first) return;
  Violation violation =
      context.own_violation(fmt::format("the event count went from {} to {} between two reads of it", first, second),
                            Attribution::kDeviceOrChance);
  if (context.profile.event_count) violation.miscount = {*context.profile.event_count, Traffic::kServed};
  context.session.raise(std::move(violation));
}

// The log's copy of a count must lie between two readings by the other function.
void counts_agree(CheckContext& context, Function function) {
  bool has_compared = false;
  const auto compare = [&](std::string_view name, Bytes other_request, auto field) {
    const std::uint16_t before = last_word(context, other_request);
    const Response response = context.session.ask(bare_request(function));
    const std::uint16_t after = last_word(context, other_request);
    if (!response.is_served()) return;
    has_compared = true;
    const std::uint16_t copy = field(std::get<EventLog>(parse_reply(response.pdu).body));
    if (static_cast<std::uint16_t>(copy - before) <= static_cast<std::uint16_t>(after - before)) return;
    context.report(fmt::format("the log's {} is {}, between readings of {} and {}", name, copy, before, after),
                   Attribution::kDeviceOrChance);
  };
  // The two counts differ only after a refusal.
  for (const Pdu& request : refused_reads(context)) context.session.ask(request);
  if (has_function(context, Function::kEventCounter)) {
    compare("event count", bare_request(Function::kEventCounter),
            [](const EventLog& log) { return log.counter.event_count; });
  }
  if (const SubFunction* sub = diagnostic_that_shows(context, context.profile.bus_messages.value_or(Cell{}))) {
    compare("message count", sub_function_request(Function::kDiagnostics, sub->code, 0),
            [](const EventLog& log) { return log.message_count; });
  }
  if (!has_compared) throw CheckSkipped{"no other function shows the log's counts"};
}

void expect_newest(CheckContext& context, const ByteString& due, std::string_view after) {
  ByteString events = read_events(context);
  if (events.empty()) return context.report("the log stays empty", Attribution::kDevice, Severity::kWarn);
  // The request for the log may be in it already.
  if (events.front() == kReceiveEvent) events.erase(events.begin());
  events.resize(std::min(events.size(), due.size()));
  if (std::equal(events.begin(), events.end(), due.begin())) return;
  context.report(fmt::format("after {}, the log begins {}; expected {}", after, to_hex(events), to_hex(due)),
                 Attribution::kDeviceOrChance);
}

void logs_requests(CheckContext& context, Function /*function*/) {
  const auto served = traffic_source(context, Traffic::kServed);
  const auto refused = traffic_source(context, Traffic::kRefused);
  served();
  served();
  refused();
  expect_newest(context,
                {kSendEvent | kSentExceptionBit, kReceiveEvent, kSendEvent, kReceiveEvent, kSendEvent, kReceiveEvent},
                "two served requests and a refused one");
  // A full log drops its oldest event, not its newest.
  for (std::size_t count = 0; count < kMaxEvents / 2; ++count) served();
  refused();
  served();
  expect_newest(context, {kSendEvent, kReceiveEvent, kSendEvent | kSentExceptionBit, kReceiveEvent},
                "a refused request and a served one");
}

void logs_broadcasts(CheckContext& context, Function /*function*/) {
  traffic_source(context, Traffic::kServedBroadcast)();
  expect_newest(context, {kSendEvent, kReceiveEvent | kReceivedBroadcastBit}, "a broadcast");
}

}  // namespace

void add_event_checks(const Profile& profile, Checks& checks) {
  const std::string& counter_source = profile.spec(Function::kEventCounter).rule.source;
  FunctionChecks{profile, Function::kEventCounter, checks}.add(
      "does-not-count-itself", {"Reading the event counter does not raise it.", counter_source}, does_not_count_itself);
  const std::string& source = profile.spec(Function::kEventLog).rule.source;
  const FunctionChecks log{profile, Function::kEventLog, checks};
  log.add("counts-agree", {"The log's counts are those that function 0Bh and diagnostic 0B show.", source},
          counts_agree);
  log.add("requests",
          {"Each request logs a receive event, and then a send event that marks an exception; the newest is first.",
           source},
          logs_requests);
  log.add("broadcasts",
          {"A broadcast logs a receive event with bit 6 set, and a send event although nothing is sent.", source},
          logs_broadcasts, kNeedsSerialLine);
}

}  // namespace mbconform
