// The session's rules for frames that are no plain requests, and for the good request that follows one.

#include <fmt/format.h>

#include "conformance/session/master.h"
#include "conformance/session/reply_faults.h"
#include "conformance/verdict/attribution.h"
#include "core/judge/judge.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::string cause_on_the_line(const Reception& reception) {
  return reception.is_line_fault ? "; " + reception.damage : "";
}

// For a rule about odd frames, which the caller names.
Violation broken(const Rule& rule, FindingKind kind, const std::string& message, Attribution attribution,
                 const Stimulus& stimulus, Severity severity = Severity::kFail) {
  return {.finding = make_finding({kind, rule.text}, rule, message, severity),
          .attribution = attribution,
          .occasion = message,
          .stimulus = stimulus};
}

}  // namespace

std::optional<Violation> Session::try_expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy,
                                             Attribution attribution) {
  const Profile& profile = master_.model.profile;
  Transport& transport = master_.transport;
  const AnswerSet allowed = policy.pass | policy.warn;
  const Decision decision = decide(profile, master_.model.belief, request);
  AnswerSet expected = policy.pass.without(Answer::served());
  if (policy.pass.contains(Answer::served())) expected |= decision.passing();
  // An ASCII frame with no ending is complete only after the character timeout.
  const bool lacks_ending =
      master_.line.mode == Mode::kAscii && segments.back().bytes.view().back() != transport.wire().delimiter();
  const Duration ending = lacks_ending ? profile.line.ascii_timeout : 0s;
  const Duration timeout =
      allowed.contains(Answer::silence()) ? master_.timing.silence() : master_.timing.extended_timeout();

  transport.evidence().keep_last(0);
  auto [reception, sent_at, segments_sent] = transport.transact(segments, request, expected, timeout + ending);
  reception.latency = std::max<Duration>(reception.latency - ending * 3 / 2, 0s);
  const Answer answer = reception.is_silence() ? Answer::silence() : Answer::served();
  const bool is_early = segments_sent < segments.size();
  if (is_early || !policy.pass.contains(answer)) {
    const Severity severity = !is_early && allowed.contains(answer) ? Severity::kWarn : Severity::kFail;
    const TxSegment& last_sent = segments[segments_sent - 1];
    // An early reply is to the last segment sent. Otherwise the first one is the odd one.
    const Stimulus stimulus = stimulus_of(transport.history().count() - (is_early ? 1 : segments_sent));
    Violation violation =
        reception.is_silence()
            ? broken(policy.rule, FindingKind::kLostRequest, segments.front().meaning + ": no reply to the request",
                     attribution_of(reception, attribution), stimulus, severity)
            : broken(policy.rule, FindingKind::kUnwantedReply,
                     last_sent.meaning + ": got a reply, expected silence" + cause_on_the_line(reception),
                     attribution_of(reception, attribution), stimulus, severity);
    // Such a request is sound, and is merely sent with a remark.
    if (reception.is_silence() && segments.size() == 1 && stimulus.oddity == Oddity::kNone)
      violation.function = Function{request[0]};
    if (auto failure = unless_noted(std::move(violation))) return failure;
  }
  if (reception.is_silence()) return try_expect_alive(policy.rule);
  std::optional<Violation> violation = assess(reception, request, decision, segments.back().bytes).violation;
  if (!violation || Answer::of(reception.pdu) == kBusy) return std::nullopt;
  // The odd bytes may have caused the wrong reply, so it is no more certain than they are.
  violation->attribution = std::max(violation->attribution, attribution);
  return unless_noted(std::move(violation));
}

void Session::expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy,
                     Attribution attribution) {
  raise(try_expect(segments, request, policy, attribution));
}

std::optional<Violation> Session::try_expect_silence(const TxSegment& segment, const Rule& rule,
                                                     std::optional<Duration> time, Bytes request) {
  const Reception reception =
      master_.transport.transact({&segment, 1}, request, {Answer::silence()}, time.value_or(master_.timing.silence()))
          .reception;
  if (reception.is_silence()) return std::nullopt;
  if (request.empty()) master_.transport.evidence().keep_last(1);
  return broken(rule, FindingKind::kUnwantedReply,
                fmt::format("{}: got {}, expected silence{}", segment.meaning,
                            reception.has_pdu() ? describe(Answer::of(reception.pdu)) : "some bytes",
                            cause_on_the_line(reception)),
                attribution_of(reception), stimulus_of(master_.transport.history().count() - 1));
}

void Session::expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time, Bytes request) {
  raise(try_expect_silence(segment, rule, time, request));
}

void Session::broadcast(Bytes request, const Rule& rule, std::optional<Duration> time) {
  DeviceModel& model = master_.model;
  require_serial_line(master_.line);
  const TxSegment sent =
      master_.transport.frame(kBroadcast, request, "broadcast: " + describe(parse_request(model.profile, request)));
  master_.guard.require(sent.bytes);
  note_broadcast(model.profile, model.belief, request);
  expect_silence(sent, rule, time);
}

std::optional<Violation> Session::try_expect_alive(const Rule& rule) {
  const std::size_t before = master_.transport.history().count() - 1;
  std::optional<Violation> violation = exchange(master_.model.probe).violation;
  if (violation && violation->kind() == FindingKind::kNoReply) {
    master_.transport.evidence().keep_last(3);
    violation = broken(rule, FindingKind::kDeaf, "the next good request got no reply", violation->attribution,
                       stimulus_of(before));
  }
  return unless_noted(std::move(violation));
}

void Session::expect_alive(const Rule& rule) { raise(try_expect_alive(rule)); }

void Session::expect_alive_on_this_connection(const Rule& rule) {
  if (master_.line.mode != Mode::kTcp) return expect_alive(rule);
  Transport& transport = master_.transport;
  const bool is_tainted = transport.connection().keep();
  const Stimulus stimulus = stimulus_of(transport.history().count() - 1);
  // This is not sent again on a new connection, which would hide the fault.
  const TxSegment probe = transport.frame(master_.model.probe, "the next good request, on the same connection");
  const Reception reception =
      transport.transact({&probe, 1}, master_.model.probe, {Answer::served()}, master_.timing.extended_timeout())
          .reception;
  if (is_tainted) transport.connection().renew();
  // A server may close a connection on which it has had a bad frame.
  if (reception.was_closed) return expect_alive(rule);
  if (!reception.answers(master_.model.probe)) {
    transport.evidence().keep_last(2);
    const std::string_view answer =
        reception.is_silence() ? "no reply"
                               : "a reply that is not its own, as if bytes of the request before were left over";
    raise(broken(rule, FindingKind::kDeaf, fmt::format("the next good request on the same connection got {}", answer),
                 attribution_of(reception), stimulus));
  }
}

}  // namespace mbconform
