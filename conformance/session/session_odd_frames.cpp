// Bytes that are not a plain request to this device: damaged, foreign, broadcast, or oddly timed.

#include <fmt/core.h>

#include "conformance/session/session.h"
#include "core/judge/judge.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

Violation broke(const Rule& rule, Severity severity, std::string_view symptom, std::string message,
                Attribution attribution) {
  std::string occasion = message;
  return {
      {severity, fmt::format("{} {}", rule.text, symptom), rule, std::move(message)}, attribution, std::move(occasion)};
}

}  // namespace

Attribution Session::doubt_about(const Reception& reception, Attribution otherwise) {
  if (reception.is_line_fault) return Attribution::kLine;
  const bool may_be_the_line =
      reception.kind == Reception::Kind::kSilence || late_replies_.may_be_one(reception, now());
  return may_be_the_line && otherwise == Attribution::kDevice ? Attribution::kDeviceOrLine : otherwise;
}

void Session::expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy,
                     Attribution attribution) {
  const AnswerSet allowed = policy.pass | policy.warn;
  const bool may_be_silent = allowed.contains(Answer::silence());
  const Decision decision = decide(profile, belief, request);
  AnswerSet expected = policy.pass.without(Answer::served());
  if (policy.pass.contains(Answer::served())) expected |= decision.passing();
  // An ASCII frame with no ending is complete only after the character timeout.
  const Bytes last = segments.back().bytes;
  const bool ends_by_silence = line.mode == Mode::kAscii && last.back() != wire.delimiter;
  const Duration timeout =
      (may_be_silent ? silence_time() : extended_timeout()) + (ends_by_silence ? profile.line.ascii_timeout : 0s);

  evidence.keep_last(0);
  auto [reception, sent_at, segments_sent] = transact(segments, request, expected, timeout);
  if (ends_by_silence)
    reception.latency = std::max<Duration>(reception.latency - profile.line.ascii_timeout * 3 / 2, 0s);
  const bool is_silence = reception.kind == Reception::Kind::kSilence;
  const Answer answer = is_silence ? Answer::silence() : Answer::served();
  const bool is_early = segments_sent < segments.size();
  if (is_early || !policy.pass.contains(answer)) {
    const Severity severity = !is_early && allowed.contains(answer) ? Severity::kWarn : Severity::kFail;
    const std::string& meaning = segments[is_silence ? 0 : segments_sent - 1].meaning;
    const std::string message = is_silence ? fmt::format("{}: no reply to the request", meaning)
                                           : fmt::format("{}: got a reply, expected silence", meaning);
    Violation violation = broke(policy.rule, severity, is_silence ? "unanswered" : "answered", message,
                                doubt_about(reception, attribution));
    const bool is_damaged = std::holds_alternative<Damaged>(open_rtu_frame(segments[segments_sent - 1].bytes));
    if (!is_silence && line.mode == Mode::kRtu && is_damaged) violation.circumstance = Circumstance::kBadChecksum;
    raise(std::move(violation));
  }
  if (is_silence) return expect_alive(policy.rule);
  std::optional<Violation> violation = assess(reception, request, decision).violation;
  // A reply that the odd bytes have spoilt breaks their rule, and a busy host could have caused it.
  if (violation && Answer::of(reception.pdu) == kBusy) return;
  if (violation) violation->attribution = std::max(violation->attribution, attribution);
  raise(std::move(violation));
}

void Session::expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time, Bytes request) {
  const Reception reception =
      transact({&segment, 1}, request, {Answer::silence()}, time ? *time : silence_time()).reception;
  if (reception.kind == Reception::Kind::kSilence) return;
  if (request.empty()) evidence.keep_last(1);
  const bool is_sound = reception.kind == Reception::Kind::kFrame;
  raise(broke(rule, Severity::kFail, "answered",
              fmt::format("{}: got {}, expected silence", segment.meaning,
                          is_sound ? describe(Answer::of(reception.pdu)) : "some bytes"),
              doubt_about(reception, is_sound ? Attribution::kDevice : Attribution::kDeviceOrLine)));
}

Reception Session::send_unjudged(const TxSegment& segment) {
  return transact({&segment, 1}, {}, {Answer::silence(), kIllegalValue}, silence_time()).reception;
}

void Session::broadcast(Bytes request, const Rule& rule) {
  require_serial_line();
  const TxSegment sent = piece(kBroadcast, request, "broadcast: " + describe(parse_request(profile, request)));
  require(guard.hazard_of(sent.bytes));
  note_broadcast(profile, belief, request);
  expect_silence(sent, rule);
}

void Session::expect_alive(const Rule& rule) {
  std::optional<Violation> violation = exchange(probe).violation;
  if (violation && violation->finding.signature.ends_with(describe(Answer::silence()))) {
    evidence.keep_last(3);
    violation = broke(rule, Severity::kFail, "deaf", "the next good request got no reply", Attribution::kDeviceOrLine);
  }
  raise(std::move(violation));
}

}  // namespace mbconform
