#include "conformance/session/transport.h"

#include "core/framing/mbap.h"
#include "core/model/decision.h"
#include "core/pdu/describe.h"

namespace mbconform {

Transport::Transport(Link& link, const TransportOptions& options, const DeviceModel& model, Guard& guard,
                     Timing& timing, const CurrentPhase& phase, OnCrash on_crash)
    : link_{link},
      options_{options},
      profile_{model.profile},
      guard_{guard},
      timing_{timing},
      phase_{phase},
      on_crash_{std::move(on_crash)},
      wire_{link, guard, options.line, timing, phase},
      evidence_{model.profile, model.belief, options.line.mode},
      late_replies_{model.profile} {
  reset();
}

void Transport::follow_to(Unit unit) {
  unit_ = unit;
  guard_.add_own_unit(unit);
}

void Transport::reset() {
  wire_.reset();
  follow_to(options_.unit);
}

TxSegment Transport::frame(Unit to, Bytes request, std::string meaning) const {
  if (options_.line.mode == Mode::kTcp) return {encode_mbap(++transaction_, {to, request}), std::move(meaning)};
  return {encode_frame(options_.line.mode, {to, request}, wire_.delimiter()), std::move(meaning)};
}

Wire::Result Transport::transact(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                                 Duration timeout) {
  if (options_.interrupt != nullptr && *options_.interrupt && !phase_.is(Phase::kTeardown)) throw Interrupted{};
  wait_after_write(request);
  const std::size_t writes = guard_.writes().frames;
  Wire::Result result = wire_.transact(segments, timeout);
  if (guard_.writes().frames != writes) {
    written_at_ = link_.now();
    last_write_ = request.empty() ? segments.front().meaning : describe(parse_request(profile_, request));
  }
  record(segments, request, expected, timeout, result);
  if (!link_.has_virtual_time()) {
    if (!request.empty() && expected != AnswerSet{Answer::silence()})
      late_replies_.note(request, !expected.contains(Answer::silence()), result.reception, result.sent_at, link_.now());
    timing_.allow_for_late_reply(late_replies_.longest());
    result.reception.may_be_late = late_replies_.may_be_one(result.reception, link_.now());
  }
  notice_crash(request);
  return result;
}

void Transport::record(std::span<const TxSegment> segments, Bytes request, AnswerSet expected, Duration timeout,
                       const Wire::Result& result) {
  for (std::size_t index = 0; index < result.segments_sent; ++index) {
    const bool is_last = index + 1 == segments.size();
    const bool has_reply = index + 1 == result.segments_sent;
    evidence_.add(segments[index], is_last ? request : Bytes{}, is_last ? expected : AnswerSet{Answer::silence()},
                  is_last ? timeout : segments[index].silence_after, has_reply ? result.reception : Reception{},
                  result.sent_at);
    if (options_.on_exchange) options_.on_exchange(evidence_.records(1).front());
  }
  exchange_count_ += result.segments_sent;
}

Reception Transport::send(Unit to, Bytes request, Expecting expecting, std::optional<Duration> timeout) {
  const TxSegment sent = frame(to, request);
  const bool reply_is_due = expecting == Expecting::kReply;
  return transact({&sent, 1}, request, {reply_is_due ? Answer::served() : Answer::silence()},
                  timeout.value_or(reply_is_due ? timing_.extended_timeout() : timing_.silence()))
      .reception;
}

Reception Transport::send_bytes(const TxSegment& segment) {
  return transact({&segment, 1}, {}, {Answer::silence(), kIllegalValue}, timing_.silence()).reception;
}

void Transport::wait(Duration time) {
  const Instant end = link_.now() + time;
  while (link_.now() < end && !link_.crash()) {
    if (wire_.listen(end - link_.now()).raw.full() && link_.has_virtual_time()) break;
  }
  notice_crash({});
}

void Transport::wait_after_write(Bytes request) {
  if (!written_at_) return;
  const bool only_reads = !request.empty() && facts_of(Function{request[0]}).only_reads;
  const Instant ready = *written_at_ + timing_.wait_after_write(only_reads);
  if (link_.now() < ready) wait(ready - link_.now());
}

void Transport::notice_crash(Bytes request) {
  const std::optional<Crash> crash =
      wire_.is_jammed() ? Crash{Crash::Kind::kHalted, "sends without end"} : link_.crash();
  if (crash) on_crash_(*crash, request);
}

}  // namespace mbconform
