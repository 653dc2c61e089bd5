// Bytes that are not a plain request to this device: damaged, foreign, broadcast, or oddly timed.

#include <fmt/core.h>

#include "conformance/session/session.h"
#include "core/judge/judge.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

Trouble broke(const Rule& rule, Severity severity, std::string_view symptom, std::string message, Proof proof) {
  std::string occasion = message;
  return {{severity, fmt::format("{} {}", rule.text, symptom), rule, std::move(message)}, proof, std::move(occasion)};
}

}  // namespace

Proof Session::doubt_about(const Heard& heard, Proof otherwise) {
  if (heard.is_the_benchs) return Proof::kBench;
  const bool may_be_the_line = heard.kind == Heard::Kind::kSilence || late_replies_.may_be_one(heard, now());
  return may_be_the_line && otherwise == Proof::kSeenOnce ? Proof::kLine : otherwise;
}

void Session::expect(std::span<const Piece> pieces, Bytes request, const Policy& policy, Proof proof) {
  const AnswerSet allowed = policy.pass | policy.warn;
  const bool may_be_silent = allowed.contains(Answer::silence());
  const Decision decision = decide(profile, belief, request);
  AnswerSet expected = policy.pass.without(Answer::served());
  if (policy.pass.contains(Answer::served())) expected |= decision.passing();
  // An ASCII frame with no ending is complete only after the character timeout.
  const Bytes last = pieces.back().bytes;
  const bool ends_by_silence = line.mode == Mode::kAscii && last.back() != wire.delimiter;
  const Duration patience =
      (may_be_silent ? silence_time() : extended_timeout()) + (ends_by_silence ? profile.line.ascii_timeout : 0s);

  evidence.keep_last(0);
  auto [heard, sent_at, pieces_sent] = transact(pieces, request, expected, patience);
  if (ends_by_silence) heard.latency = std::max<Duration>(heard.latency - profile.line.ascii_timeout * 3 / 2, 0s);
  const bool is_silence = heard.kind == Heard::Kind::kSilence;
  const Answer answer = is_silence ? Answer::silence() : Answer::served();
  const bool is_early = pieces_sent < pieces.size();
  if (is_early || !policy.pass.contains(answer)) {
    const Severity severity = !is_early && allowed.contains(answer) ? Severity::kWarn : Severity::kFail;
    const std::string& meaning = pieces[is_silence ? 0 : pieces_sent - 1].meaning;
    const std::string message = is_silence ? fmt::format("{}: no reply to the request", meaning)
                                           : fmt::format("{}: got a reply, expected silence", meaning);
    Trouble trouble =
        broke(policy.rule, severity, is_silence ? "unanswered" : "answered", message, doubt_about(heard, proof));
    const bool is_damaged = std::holds_alternative<Damaged>(open_rtu_frame(pieces[pieces_sent - 1].bytes));
    if (!is_silence && line.mode == Mode::kRtu && is_damaged) trouble.circumstance = Circumstance::kBadChecksum;
    raise(std::move(trouble));
  }
  if (is_silence) return expect_alive(policy.rule);
  std::optional<Trouble> trouble = assess(heard, request, decision).trouble;
  // A reply that the odd bytes have spoilt breaks their rule, and a busy host could have caused it.
  if (trouble && Answer::of(heard.pdu) == kBusy) return;
  if (trouble) trouble->proof = std::max(trouble->proof, proof);
  raise(std::move(trouble));
}

void Session::expect_silence(const Piece& piece, const Rule& rule, std::optional<Duration> time, Bytes request) {
  const Heard heard = transact({&piece, 1}, request, {Answer::silence()}, time ? *time : silence_time()).heard;
  if (heard.kind == Heard::Kind::kSilence) return;
  if (request.empty()) evidence.keep_last(1);
  const bool is_sound = heard.kind == Heard::Kind::kFrame;
  raise(broke(rule, Severity::kFail, "answered",
              fmt::format("{}: got {}, expected silence", piece.meaning,
                          is_sound ? describe(Answer::of(heard.pdu)) : "some bytes"),
              doubt_about(heard, is_sound ? Proof::kSeenOnce : Proof::kLine)));
}

Heard Session::send_unjudged(const Piece& piece) {
  return transact({&piece, 1}, {}, {Answer::silence(), kIllegalValue}, silence_time()).heard;
}

void Session::broadcast(Bytes request, const Rule& rule) {
  require_serial_line();
  const Piece sent = piece(kBroadcast, request, "broadcast: " + describe(parse_request(profile, request)));
  require(guard.hazard_of(sent.bytes));
  note_broadcast(profile, belief, request);
  expect_silence(sent, rule);
}

void Session::expect_alive(const Rule& rule) {
  std::optional<Trouble> trouble = exchange(probe).trouble;
  if (trouble && trouble->finding.signature.ends_with(describe(Answer::silence()))) {
    evidence.keep_last(3);
    trouble = broke(rule, Severity::kFail, "deaf", "the next good request got no reply", Proof::kLine);
  }
  raise(std::move(trouble));
}

}  // namespace mbconform
