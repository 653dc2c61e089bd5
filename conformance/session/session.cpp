#include "conformance/session/session.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/session/master.h"
#include "conformance/session/reply_faults.h"
#include "conformance/verdict/attribution.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"
#include "core/base/hex.h"
#include "core/judge/judge.h"
#include "core/model/effects.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// How far off a latency may be. A busy host is late in reading its clock.
Duration clock_error(const Link& link) {
  return link.has_virtual_time() ? 0ms : std::max<Duration>(25ms, 2 * link.resolution());
}

std::string cause_on_the_line(const Reception& reception) {
  return reception.is_line_fault ? "; " + reception.damage : "";
}

// For a rule about odd frames, which the caller names.
Violation broken(const Rule& rule, FindingKind kind, const std::string& message, Attribution attribution,
                 Severity severity = Severity::kFail) {
  return {make_finding({kind, rule.text}, rule, message, severity), attribution, message};
}

}  // namespace

Session::Outcome Session::exchange(Bytes request) {
  const DeviceModel& model = master_.model;
  Transport& transport = master_.transport;
  const Decision decision = decide(model.profile, model.belief, request);
  const AnswerSet passing = decision.passing();
  const bool may_be_silent = passing.contains(Answer::silence());
  const TxSegment sent = transport.frame(request);
  const auto send = [&] {
    const Duration timeout = may_be_silent ? master_.timing.silence() : master_.timing.extended_timeout();
    return transport.transact({&sent, 1}, request, passing, timeout).reception;
  };
  const bool follows_a_write = last_write_ && last_write_->exchange_count == transport.exchange_count();
  Reception reception = send();
  if (reception.is_silence() && !may_be_silent && follows_a_write &&
      master_.recovery.is_deaf_after(last_write_->request))
    reception = send();
  for (int tries = 1; const auto pause = pause_before_resending(reception, tries); ++tries) {
    transport.wait(*pause);
    reception = send();
  }
  if (is_busy(reception) && !master_.phase.is(Phase::kTeardown) &&
      (model.probe.empty() || is_busy(transport.send(model.probe, Expecting::kReply)))) {
    throw CheckUndecided{"the device says that it is busy (exception 06), whatever it is asked"};
  }
  return assess(reception, request, decision);
}

Session::Outcome Session::assess(const Reception& reception, Bytes request, const Decision& decision) {
  const Profile& profile = master_.model.profile;
  Transport& transport = master_.transport;
  const Mode mode = master_.line.mode;
  const Request parsed = parse_request(profile, request);

  Outcome outcome;
  const bool hides_data = reception.is_damaged() && transport.evidence().is_secret(request);
  if (auto finding = frame_finding(reception, parsed, transport.unit(), mode, hides_data)) {
    outcome.violation = {*std::move(finding), attribution_of(reception)};
    transport.evidence().mark_wrong(wrong_part_of_frame(reception, mode));
    forget_targets(profile, master_.model.belief, parsed);
  } else {
    outcome = judge_sound(reception, request, decision);
  }
  if (!master_.link.has_virtual_time() && outcome.response.is_served() && is_repeatable_write(profile, parsed))
    last_write_ = {Pdu{request}, transport.exchange_count()};
  const auto* read = std::get_if<Extent>(&parsed.body);
  if (read != nullptr && read->quantity == 1 && outcome.response.answer.is_refusal()) {
    master_.guard.note_refused_read(
        profile.stored({facts_of(parsed.function).table.value_or(Table::kHolding), read->start}));
  }
  if (outcome.violation) {
    outcome.violation->function = parsed.function;
    outcome.violation->occasion = to_hex(request);
    outcome.violation->request = Pdu{request};
    if (reception.was_closed) {
      outcome.violation->finding.message = fmt::format("{}: {}, with no reply; expected {}", describe(parsed),
                                                       reception.damage, describe(decision.passing()));
    }
    if (mode == Mode::kRtu && transport.frame(request).bytes.view().back() == 0)
      outcome.violation->circumstance = Circumstance::kCrcEndsInZero;
  }
  return outcome;
}

Session::Outcome Session::judge_sound(const Reception& reception, Bytes request, const Decision& decision) {
  const Profile& profile = master_.model.profile;
  DeviceState& belief = master_.model.belief;
  Outcome outcome{reception.is_silence() ? Response{}
                                         : Response{Answer::of(reception.pdu), reception.pdu, reception.latency}};
  if (observer_) observer_(request, outcome.response.answer);
  const auto finding =
      judge(profile, belief, observer_ ? decide(profile, belief, request) : decision, request, outcome.response.pdu);
  if (finding) {
    if (!reception.is_silence())
      master_.transport.evidence().mark_wrong(in_its_frame(finding->wrong, reception.pdu.size()));
    outcome.violation = {.finding = *finding,
                         .attribution = attribution_of(reception),
                         .subject = failed_span(parse_request(profile, request), finding->cell)};
  }
  if (finding || reception.is_silence()) return outcome;
  // A fuzzer keeps no ledger, and has no time for figures either.
  if (master_.guard.keeps_ledger()) figures_.add(parse_request(profile, request), reception.pdu, reception.latency);
  if (reception.may_have_queued) {
    master_.timing.allow_for_late_reply(reception.latency);
    return outcome;
  }
  if (const auto limit = master_.timing.note_latency(reception.latency, clock_error(master_.link))) {
    outcome.violation = {late_finding(parse_request(profile, request), reception.latency, *limit, profile.line),
                         limit->is_stated ? Attribution::kDeviceOrLine : Attribution::kDeviceOrChance};
  }
  return outcome;
}

std::optional<Violation> Session::unless_noted(std::optional<Violation> violation) {
  if (!violation || !master_.phase.faults_fail()) return std::nullopt;
  if (ends_the_check(*violation, master_.phase.is(Phase::kSequence))) return violation;
  std::vector<Violation>& noted = violation->finding.severity == Severity::kFail ? superficial_failures_ : warnings_;
  if (std::none_of(noted.begin(), noted.end(), [&](const Violation& one) { return is_same_fault(one, *violation); })) {
    violation->exchanges = master_.transport.evidence().records(1);
    noted.push_back(*std::move(violation));
  }
  return std::nullopt;
}

void Session::raise(std::optional<Violation> violation) {
  if (auto failure = unless_noted(std::move(violation))) throw CheckFailed{*std::move(failure)};
}

void Session::report_crash(const Crash& crash, Bytes request) {
  Violation violation = crash_violation(crash, master_.model.profile, request, master_.transport.exchange_count() > 0);
  violation.exchanges = master_.transport.evidence().records(3);
  // It is logged first, in case the restart ends the run.
  const std::size_t earlier_crashes = master_.background.crashes().size();
  master_.background.add_crash(violation);
  master_.recovery.restart_after_crash();
  if (!master_.phase.faults_fail()) return;
  master_.background.keep_first_crashes(earlier_crashes);
  throw CheckFailed{std::move(violation)};
}

void Session::begin_check() {
  warnings_.clear();
  superficial_failures_.clear();
  master_.transport.evidence().keep_last(0);
}

Response Session::ask(Bytes request) {
  if (!master_.phase.faults_fail()) return ask_outside_a_check(request);
  const DeviceModel& model = master_.model;
  const bool was_listening_only = model.belief.listen_only;
  Outcome outcome = exchange(request);
  if (outcome.violation) {
    // The request shows a wrong answer by itself, but a changed value needs the write that came before.
    const std::optional<Cell> cell = outcome.violation->finding.cell;
    const bool is_a_changed_value = outcome.violation->kind() == FindingKind::kWrongValue &&
                                    (!cell || model.profile.entry(*cell).steadiness == Steadiness::kStable);
    if (!is_a_changed_value) master_.transport.evidence().keep_last_and_its_cause();
    raise(std::move(outcome.violation));
  }
  if (was_listening_only || model.belief.listen_only) return outcome.response;
  const bool is_tcp = master_.line.mode == Mode::kTcp;
  if (outcome.response.answer.is_silence()) {
    expect_alive_on_this_connection({"After a request that it drops, a slave serves the next good one.",
                                     is_tcp ? "Messaging on TCP/IP V1.0b, 3.1.2" : "Serial Line V1.02, 2.5.1.1"});
  } else if (is_tcp && is_malformed(model.profile, request)) {
    expect_alive_on_this_connection(
        {"The length field says where a request ends, so a malformed one does not harm the next.",
         "Messaging on TCP/IP V1.0b, 3.1.2"});
  }
  return outcome.response;
}

void Session::expect_alive_on_this_connection(const Rule& rule) {
  if (master_.line.mode != Mode::kTcp) return expect_alive(rule);
  Transport& transport = master_.transport;
  const bool is_tainted = transport.connection().keep();
  // This is not sent again on a new connection, which would hide the fault.
  const TxSegment probe = transport.frame(master_.model.probe, "the next good request, on the same connection");
  const Reception reception =
      transport.transact({&probe, 1}, master_.model.probe, {Answer::served()}, master_.timing.extended_timeout())
          .reception;
  if (is_tainted) transport.connection().renew();
  // A server may close a connection on which it has had a bad frame.
  if (reception.was_closed) return expect_alive(rule);
  if (!reception.is_frame() || (reception.pdu[0] & ~kExceptionBit) != master_.model.probe[0]) {
    transport.evidence().keep_last(2);
    raise(broken(rule, FindingKind::kDeaf,
                 fmt::format("the next good request on the same connection got {}",
                             reception.is_silence()
                                 ? "no reply"
                                 : "a reply that is not its own, as if bytes of the request before were left over"),
                 attribution_of(reception)));
  }
}

Response Session::ask_once(Bytes request) {
  Outcome outcome = exchange(request);
  raise(std::move(outcome.violation));
  return outcome.response;
}

Response Session::ask_outside_a_check(Bytes request) {
  std::optional<Violation> earlier;
  for (int tries = 1;; ++tries) {
    Outcome outcome = exchange(request);
    if (!outcome.violation || outcome.violation->finding.severity == Severity::kWarn) {
      if (earlier) master_.background.count_recovery(*earlier);
      return outcome.response;
    }
    if (!needs_resending_outside_a_check(*outcome.violation, tries, master_.link.has_virtual_time())) {
      outcome.violation->exchanges = master_.transport.evidence().records(1);
      master_.background.add(*std::move(outcome.violation));
      return outcome.response;
    }
    earlier = outcome.violation;
    // The device may only have stalled, and then its replies are out of step.
    if (!master_.model.probe.empty() && master_.transport.may_get_late_replies()) master_.recovery.await_device(0s);
  }
}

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
    Violation violation =
        reception.is_silence()
            ? broken(policy.rule, FindingKind::kLostRequest, segments.front().meaning + ": no reply to the request",
                     attribution_of(reception, attribution), severity)
            : broken(policy.rule, FindingKind::kUnwantedReply,
                     last_sent.meaning + ": got a reply, expected silence" + cause_on_the_line(reception),
                     attribution_of(reception, attribution), severity);
    if (!reception.is_silence() && master_.line.mode == Mode::kRtu &&
        std::holds_alternative<Damaged>(open_rtu_frame(last_sent.bytes)))
      violation.circumstance = Circumstance::kBadChecksum;
    if (auto failure = unless_noted(std::move(violation))) return failure;
  }
  if (reception.is_silence()) return try_expect_alive(policy.rule);
  std::optional<Violation> violation = assess(reception, request, decision).violation;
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
                            reception.is_frame() ? describe(Answer::of(reception.pdu)) : "some bytes",
                            cause_on_the_line(reception)),
                attribution_of(reception));
}

void Session::expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time, Bytes request) {
  raise(try_expect_silence(segment, rule, time, request));
}

void Session::broadcast(Bytes request, const Rule& rule) {
  DeviceModel& model = master_.model;
  require_serial_line(master_.line);
  const TxSegment sent =
      master_.transport.frame(kBroadcast, request, "broadcast: " + describe(parse_request(model.profile, request)));
  master_.guard.require(sent.bytes);
  note_broadcast(model.profile, model.belief, request);
  expect_silence(sent, rule);
}

std::optional<Violation> Session::try_expect_alive(const Rule& rule) {
  std::optional<Violation> violation = exchange(master_.model.probe).violation;
  if (violation && violation->kind() == FindingKind::kNoReply) {
    master_.transport.evidence().keep_last(3);
    violation = broken(rule, FindingKind::kDeaf, "the next good request got no reply", violation->attribution);
  }
  return unless_noted(std::move(violation));
}

void Session::expect_alive(const Rule& rule) { raise(try_expect_alive(rule)); }

}  // namespace mbconform
