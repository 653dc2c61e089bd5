#include "conformance/checks/tools/counters.h"

#include <fmt/format.h>

#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

std::function<void()> broadcast_source(CheckContext& context, bool is_refused) {
  context.guard.require(kNeedsBroadcast.level);
  for (const Table table : {Table::kHolding, Table::kCoils}) {
    for (const Function function : context.device.cells.writers(table)) {
      if (context.profile.spec(function).broadcast != BroadcastUse::kActs || !has_function(context, function)) continue;
      const Cell cell{table, pick_target(context, table, {.will_change = false}).first()};
      const auto request = is_refused ? refused_write(context, function, cell.address)
                                      : write_request(function, cell.address, held_value(context, cell));
      if (!request || context.session.ask(*request).is_served() == is_refused) continue;
      return [&context, sent = *request] { context.session.broadcast(sent, kBroadcastIsSilent); };
    }
  }
  throw CheckSkipped{"a broadcast needs a write that the device takes, and addresses that are safe to change"};
}

// An exception is counted even if it is a wrong one. Other checks report that.
std::function<void()> wrongly_refused_source(CheckContext& context) {
  const Pdu request = read_request(Table::kHolding, Extent{Address{0}, 0});
  const std::optional<Violation> failure =
      context.transport.allows(request) ? context.ask_quietly(request) : std::nullopt;
  if (!failure ||
      (failure->kind() != FindingKind::kMalformedException && !failure->finding.symptom.answer.is_refusal()))
    throw CheckSkipped{"no request was found that the device must refuse"};
  return [&context, request] { context.transport.send(request, Expecting::kReply); };
}

std::optional<Pdu> request_that_shows(CheckContext& context, const Counter& counter) {
  if (const SubFunction* sub = diagnostic_that_shows(context, counter.cell))
    return sub_function_request(Function::kDiagnostics, sub->code, 0);
  if (counter.cell == context.profile.event_count && has_function(context, Function::kEventCounter))
    return bare_request(Function::kEventCounter);
  return std::nullopt;
}

TxSegment odd_segment(CheckContext& context, Traffic traffic) {
  if (traffic == Traffic::kForeign) return for_another_unit(context, absent_unit(context), context.probe);
  if (traffic == Traffic::kBadChecksum) return with_bad_checksum(context, context.probe);
  TxSegment segment = context.transport.frame(context.probe);
  if (traffic == Traffic::kLineError) {
    require_exact_timing(context);
    if (context.line.parity == Parity::kNone)
      return {segment.bytes, "a request with a framing error", {}, LineError::kFraming};
    return {segment.bytes, "a request with a parity error", {}, LineError::kParity};
  }
  if (context.line.mode != Mode::kRtu) throw CheckSkipped{"the rule is about RTU frames"};
  if (traffic == Traffic::kRunt) return {segment.bytes.truncate(2), "the first two bytes of a request"};
  return {segment.bytes.fill(kMaxRtuFrame, 0x55), "a request that runs on past 256 bytes"};
}

}  // namespace

CounterPanel::CounterPanel(CheckContext& context) : context_{context} {
  for (const Counter& counter : context.profile.counters) {
    context.step([&] {
      const std::optional<Pdu> request = request_that_shows(context, counter);
      if (!request) return;
      requests_.push_back(*request);
      counters_.push_back(&counter);
    });
  }
}

Values CounterPanel::read() {
  const bool is_first = !std::exchange(has_read_, true);
  Values values;
  while (values.size() < requests_.size()) {
    const Pdu& request = requests_[values.size()];
    const Response response = is_first ? context_.ask_as_a_step(request) : context_.session.ask(request);
    if (response.is_served()) {
      values.push_back(word_at(response.pdu.view().last(2), 0));
    } else if (is_first && context_.has_gone_past_a_failure()) {
      counters_.erase(counters_.begin() + std::ssize(values));
      requests_.erase(requests_.begin() + std::ssize(values));
    } else {
      throw CheckUndecided{"a counter could be read at first, but not again"};
    }
  }
  return values;
}

void CounterPanel::raise_all() {
  if (counters_.empty()) return;
  for (std::size_t count = 0; count < 2 * counters_.size() + 12; ++count) context_.session.ask(context_.probe);
  for (const Pdu& request : refused_reads(context_)) context_.session.ask(request);
  if (context_.line.mode != Mode::kTcp) context_.step(traffic_source(context_, Traffic::kBadChecksum));
}

void CounterPanel::expect_cleared(std::size_t exchanges_then) {
  const bool probe_is_refused =
      !decide(context_.profile, context_.belief, context_.probe).passing().contains(Answer::served());
  const std::size_t before_reading = context_.transport.exchange_count() - exchanges_then;
  const Values values = read();
  const bool was_busy = context_.transport.exchange_count() - exchanges_then > before_reading + values.size();
  for (std::size_t index = 0; index < values.size(); ++index) {
    // The clearing request and the reading one may each count themselves.
    const bool counts_our_requests =
        counters_[index]->counting[static_cast<std::size_t>(Traffic::kServed)] != Counting::kIgnores;
    const std::size_t most = counts_our_requests || probe_is_refused || was_busy
                                 ? context_.transport.exchange_count() - exchanges_then - (values.size() - index - 1)
                                 : 0;
    if (values[index] <= most) continue;
    Violation violation = context_.own_violation(fmt::format("{} is {} after the counters were cleared; expected {}{}",
                                                             context_.profile.entry(counters_[index]->cell).name,
                                                             values[index], most > 0 ? "at most " : "", most),
                                                 Attribution::kDeviceOrChance);
    violation.miscount = {counters_[index]->cell};
    context_.step([&] { context_.session.raise(violation); });
  }
}

std::function<void()> traffic_source(CheckContext& context, Traffic traffic) {
  if (traffic == Traffic::kServedBroadcast || traffic == Traffic::kRefusedBroadcast)
    return broadcast_source(context, traffic == Traffic::kRefusedBroadcast);
  if (traffic == Traffic::kServed) {
    if (!context.session.ask(context.probe).is_served()) throw CheckSkipped{"no read was found that the device serves"};
    return [&context] { context.session.ask(context.probe); };
  }
  if (traffic == Traffic::kRefused) {
    const std::vector<Pdu> requests = refused_reads(context);
    if (requests.empty()) return wrongly_refused_source(context);
    return [&context, requests, next = std::size_t{0}]() mutable {
      context.session.ask(requests[next++ % requests.size()]);
    };
  }
  const TxSegment segment = odd_segment(context, traffic);
  context.guard.require(segment.bytes);
  if (traffic == Traffic::kOverlong) return [&context, segment] { context.transport.send_bytes(segment); };
  return [&context, segment, traffic] {
    context.session.expect_silence(segment, traffic == Traffic::kForeign ? kOtherUnitIsIgnored : kBadChecksumIsIgnored,
                                   context.timing.short_silence());
  };
}

}  // namespace mbconform
