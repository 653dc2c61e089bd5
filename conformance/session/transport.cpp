#include "conformance/session/transport.h"

#include <utility>

#include "conformance/session/reply_faults.h"
#include "core/framing/mbap.h"
#include "core/model/decision.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// For the request after one that got no reply. Gateways give up on a silent device within about this time.
constexpr Duration kLongestGatewayTimeout = 6s;
constexpr int kMostVainWaits = 2;
// Only a target that can be restarted is sent much of its history again.
constexpr std::size_t kFramesKeptOfADisposable = 60'000;
constexpr std::size_t kFramesKeptOfADevice = 2'000;
// A small server may close another client's connection to take ours, so a run that only reads has two at most.
constexpr std::size_t kMostConnectionsAside = 9;

}  // namespace

bool is_malformed(const Profile& profile, Bytes request) {
  return request.empty() || request.size() > kMaxPdu || parse_request(profile, request).fit != Fit::kExact ||
         (profile.layout(Function{request[0]}) == Layout::kOpaque && request.size() > 1);
}

bool is_repeatable_write(const Profile& profile, const Request& request) {
  const auto extent = write_extent(request);
  const auto table = facts_of(request.function).table;
  for (std::size_t index = 0; extent && table && index < extent->quantity; ++index) {
    const Cell cell{*table, Address{static_cast<std::uint16_t>(extent->start.value + index)}};
    if (profile.entry(cell).is_key || cell == profile.unit_cell) return false;
  }
  return extent && table;
}

Transport::Transport(Link& link, const TransportOptions& options, const DeviceModel& model, Guard& guard,
                     Timing& timing, const CurrentPhase& phase, Notes& notes, BackgroundLog& background,
                     OnCrash on_crash)
    : link_{link},
      options_{options},
      model_{model},
      profile_{model.profile},
      guard_{guard},
      timing_{timing},
      phase_{phase},
      background_{background},
      on_crash_{std::move(on_crash)},
      open_silences_{link, guard.allowed() > Level::kRead ? kMostConnectionsAside : 1},
      connection_{link, options.line.mode, timing, notes, open_silences_},
      wire_{link, guard, options.line, timing, phase},
      evidence_{model.profile, model.belief, options.line.mode},
      history_{guard.is_disposable() ? kFramesKeptOfADisposable : kFramesKeptOfADevice},
      late_replies_{model.profile},
      known_inputs_{link, model.profile} {
  reset();
  if (options_.on_frame) trace_the_wire();
}

void Transport::trace_the_wire() {
  using enum TracedFrame::Direction;
  wire_.set_listener(
      {.on_sent =
           [this](const TxSegment& segment) {
             ExchangeRecord record =
                 evidence_.record_of_request(segment, &segment == sending_.first ? sending_.second : Bytes{});
             trace(kSent, std::move(record.sent), std::move(record.sent_meaning));
           },
       .on_unasked =
           [this](Bytes bytes) {
             trace(kReceived, evidence_.record_of_unasked(bytes), "bytes that came outside the wait for a reply");
           }});
}

void Transport::trace(TracedFrame::Direction direction, RecordedBytes bytes, std::string meaning) const {
  options_.on_frame({direction, link_.now(), options_.line.mode, std::move(bytes), std::move(meaning)});
}

void Transport::follow_to(Unit unit) {
  unit_ = unit;
  guard_.add_own_unit(unit);
}

void Transport::reset() {
  wire_.reset();
  known_inputs_.note_restart();
  follow_to(options_.unit);
}

TxSegment Transport::frame(Unit to, Bytes request, std::string meaning) const {
  if (options_.line.mode == Mode::kTcp) return {encode_mbap(++transaction_, {to, request}), std::move(meaning)};
  const Pdu made_from{meaning.empty() ? Bytes{} : request};
  return {.bytes = encode_frame(options_.line.mode, {to, request}, wire_.delimiter()),
          .meaning = std::move(meaning),
          .made_from = made_from};
}

Wire::Result Transport::transact(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                                 Duration timeout) {
  prepare(segments);
  Wire::Result result = Connection::is_a_connection(link_, options_.line.mode)
                            ? transact_on_a_connection(segments, request, expected, timeout)
                            : transact_once(segments, request, expected, timeout);
  if (same_bytes(request, model_.probe) && !request.empty() && result.reception.answers(request) &&
      !result.reception.may_be_late)
    probe_reply_size_ = result.reception.pdu.size();
  return result;
}

Wire::Result Transport::transact_on_a_connection(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                                                 Duration timeout) {
  const bool is_odd = segments.size() > 1 || is_malformed(profile_, request);
  const bool reply_is_due = !expected.contains(Answer::silence());
  Wire::Result first = transact_once(segments, request, expected, timeout);
  const bool is_worth_resending = connection_.note(first.reception, is_odd, reply_is_due);
  const bool may_resend = segments.size() == 1 && (segments[0].meaning.empty() || first.reception.was_closed) &&
                          !request.empty() && expected != AnswerSet{Answer::silence()} &&
                          (guard_.hazard_of(segments[0].bytes).level == Level::kRead ||
                           is_repeatable_write(profile_, parse_request(profile_, request)));
  if (!is_worth_resending || !may_resend || (!first.reception.was_closed && connection_still_answers())) return first;
  Wire::Result second = transact_once(segments, request, expected, timeout);
  if (second.reception.has_pdu() && connection_.note_cure(first.reception))
    background_.add({.finding = hung_connection_finding(), .exchanges = evidence_.records(3)});
  connection_.note(second.reception, is_odd, reply_is_due);
  return second;
}

void Transport::throw_if_interrupted() const {
  if (options_.interrupt != nullptr && *options_.interrupt && !phase_.is(Phase::kTeardown)) throw Interrupted{};
}

void Transport::prepare(std::span<const TxSegment> segments) {
  throw_if_interrupted();
  if (!prepare_write_ || guard_.is_disposable()) return;
  for (const TxSegment& segment : segments) {
    for (const PlannedWrite& write : guard_.allowed_writes_in(segment.bytes)) prepare_write_(write);
  }
}

Wire::Result Transport::transact_once(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                                      Duration timeout) {
  wait_until_ready(request);
  const bool may_queue = connection_.gateway_may_be_busy() && !model_.probe.empty();
  const bool waits_for_a_gateway = may_queue && timeout >= timing_.extended_timeout() &&
                                   (vain_waits_for_a_gateway_ < kMostVainWaits || phase_.is_within(Phase::kSlowRetry));
  if (waits_for_a_gateway) timeout = std::max(timeout, kLongestGatewayTimeout);
  const std::size_t writes = guard_.writes().frames;
  known_inputs_.before(request);
  sending_ = {&segments.back(), request};
  Wire::Result result = wire_.transact(segments, timeout);
  if (result.reception.has_pdu()) known_inputs_.note_reply();
  if (guard_.writes().frames != writes) {
    written_at_ = link_.now();
    last_write_ = request.empty() ? segments.front().meaning : describe(parse_request(profile_, request));
  }
  result.reception.may_have_queued = may_queue;
  if (waits_for_a_gateway && result.reception.is_silence() && !result.reception.is_gateway_silence)
    ++vain_waits_for_a_gateway_;
  if (expected == AnswerSet{Answer::silence()} || result.segments_sent < segments.size())
    wire_.listen_for_chatter(result.reception);
  record(segments, request, expected, timeout, result);
  if (options_.line.mode == Mode::kTcp) {
    note_earlier_replies();
  } else if (!link_.has_virtual_time()) {
    if (!request.empty() && expected != AnswerSet{Answer::silence()} &&
        late_replies_.note(request, !expected.contains(Answer::silence()), result.reception, result.sent_at,
                           link_.now()))
      note_late_reply();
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
    if (options_.on_frame && has_reply) {
      const ExchangeRecord exchange = evidence_.records(1).front();
      trace(TracedFrame::Direction::kReceived, exchange.received, reply_text(exchange));
    }
    // A fuzzer keeps its own.
    if (!guard_.keeps_ledger()) continue;
    const TxSegment& segment = segments[index];
    SentFrame& sent = history_.add();
    sent.bytes.assign(segment.bytes.view().begin(), segment.bytes.view().end());
    const Bytes pdu = is_last && !request.empty() ? request : segment.made_from.view();
    sent.request.assign(pdu.begin(), pdu.end());
    sent.meaning = segment.meaning;
    sent.wait = is_last ? timeout : segment.silence_after;
    sent.error = segment.error;
    sent.oddity = oddity_of(segment, sent.request, unit_, options_.line.mode);
    sent.is_continued = !has_reply;
    sent.reply_size = has_reply ? result.reception.raw.size() : 0;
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

void Transport::idle(Duration time) {
  const Duration slice = link_.has_virtual_time() ? 1s : 100ms;
  for (const Instant end = link_.now() + time; link_.now() < end;) {
    throw_if_interrupted();
    wait(std::min<Duration>(end - link_.now(), slice));
  }
}

void Transport::wait_until_ready(Bytes request) {
  if (written_at_) {
    const bool only_reads = !request.empty() && facts_of(Function{request[0]}).only_reads;
    const Instant ready = *written_at_ + timing_.wait_after_write(only_reads);
    if (link_.now() < ready) wait(ready - link_.now());
  }
  if (wire_.wait_for_quiet()) {
    note_late_reply();
    if (options_.line.mode == Mode::kTcp) connection_.renew();
  }
  if (options_.line.mode == Mode::kTcp) note_earlier_replies();
  if (const Duration delay = connection_.prepare(); delay > 0s) wait(delay);
}

void Transport::note_earlier_replies() {
  const Transactions::News news = wire_.take_news();
  if (news.late_by) {
    note_late_reply();
    news.is_gateway_timeout ? timing_.allow_for_gateway_timeout(*news.late_by)
                            : timing_.allow_for_late_reply(*news.late_by);
  }
  if (news.repeated && !std::exchange(has_had_a_reply_twice_, true))
    background_.add({.finding = repeated_reply_finding(*news.repeated), .exchanges = evidence_.records(2)});
}

void Transport::note_late_reply() {
  ++late_reply_count_;
  open_silences_.note_late_reply();
}

void Transport::notice_crash(Bytes request) {
  const std::optional<Crash> crash =
      wire_.is_jammed() ? Crash{Crash::Kind::kHalted, "sends without end"} : link_.crash();
  if (!crash) return;
  // The signal that interrupts the run may have reached the device's process too.
  if (options_.interrupt == nullptr || !*options_.interrupt) return on_crash_(*crash, request);
  if (!phase_.is(Phase::kTeardown)) throw Interrupted{};
}

}  // namespace mbconform
