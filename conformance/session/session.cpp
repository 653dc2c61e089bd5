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

std::uint16_t length_of_pdu(Bytes frame, Mode mode) {
  const std::size_t binary = mode == Mode::kAscii ? frame.size() / 2 : frame.size();
  return static_cast<std::uint16_t>(binary -
                                    std::min<std::size_t>(binary, mode == Mode::kTcp ? kMbapBeforeUnit + 1 : 3));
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

Reception Session::send(const TxSegment& sent, Bytes request, const Decision& decision) {
  Transport& transport = master_.transport;
  const Timing& timing = master_.timing;
  const AnswerSet passing = decision.passing();
  if (passing.contains(Answer::silence()))
    return transport.transact({&sent, 1}, request, passing, timing.silence()).reception;
  if (master_.link.has_virtual_time())
    return transport.transact({&sent, 1}, request, passing, timing.extended_timeout()).reception;

  const Objection* objection = decision.against(Answer::silence());
  const auto kind =
      objection != nullptr ? std::variant<Situation, Function>{objection->situation} : Function{request[0]};
  const bool may_hurry = known_silences_.contains(kind) &&
                         transport.open_silences().may_open(OpenSilences::Kind::kOvertaken) &&
                         !master_.phase.is_within(Phase::kSlowRetry) && !master_.phase.is(Phase::kTeardown) &&
                         !master_.model.probe.empty() && !same_bytes(request, master_.model.probe) &&
                         2 * timing.short_silence() < timing.extended_timeout();
  if (may_hurry) {
    const Duration timeout =
        decision.tolerated().contains(Answer::silence()) ? timing.extended_timeout() : timing.longest_timeout();
    if (std::optional<Reception> reception = transport.transact_briefly(sent, request, passing, timeout))
      return *std::move(reception);
    master_.recovery.await_device(0s);
  }
  const TxSegment again = may_hurry ? transport.frame(request) : sent;
  Reception reception = transport.transact({&again, 1}, request, passing, timing.extended_timeout()).reception;
  if (reception.is_silence() && !reception.was_closed && !reception.is_gateway_silence && !may_hurry)
    known_silences_.insert(kind);
  // Whatever kept the probe from overtaking it will do so again.
  if (may_hurry) known_silences_.erase(kind);
  return reception;
}

Session::Outcome Session::exchange(Bytes request) {
  const DeviceModel& model = master_.model;
  Transport& transport = master_.transport;
  const Decision decision = decide(model.profile, model.belief, request);
  const bool may_be_silent = decision.passing().contains(Answer::silence());
  const TxSegment sent = transport.frame(request);
  const bool follows_a_write = last_write_ && last_write_->exchange_count == transport.exchange_count();
  Reception reception = send(sent, request, decision);
  if (reception.is_silence() && !may_be_silent && follows_a_write &&
      master_.recovery.is_deaf_after(last_write_->request))
    reception = send(sent, request, decision);
  for (int tries = 1; const auto pause = pause_before_resending(reception, tries); ++tries) {
    transport.wait(*pause);
    reception = send(sent, request, decision);
  }
  if (is_busy(reception) && !master_.phase.is(Phase::kTeardown) &&
      (model.probe.empty() || is_busy(transport.send(model.probe, Expecting::kReply)))) {
    throw CheckUndecided{"the device says that it is busy (exception 06), whatever it is asked"};
  }
  return assess(reception, request, decision, sent.bytes);
}

Session::Outcome Session::assess(const Reception& reception, Bytes request, const Decision& decision, Bytes wire) {
  const Profile& profile = master_.model.profile;
  Transport& transport = master_.transport;
  const Mode mode = master_.line.mode;
  const Request parsed = parse_request(profile, request);

  Outcome outcome;
  const bool hides_data = reception.is_damaged() && transport.evidence().is_secret(request);
  std::optional<Violation> flaw;
  if (auto finding = frame_finding(reception, parsed, transport.unit(), mode, hides_data)) {
    flaw = {*std::move(finding), attribution_of(reception)};
    transport.evidence().mark_wrong(wrong_part_of_frame(reception, mode));
    // A fault in every frame must not hide those in the PDUs.
    flaw->is_only_framing = reception.answers(request) && !master_.phase.is(Phase::kSequence) &&
                            (reception.unit == transport.unit() || !reception.may_be_late);
    flaw->finding.is_superficial = flaw->is_only_framing;
  }
  if (flaw && !flaw->is_only_framing) {
    outcome.violation = std::exchange(flaw, std::nullopt);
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
  if (!outcome.violation && !flaw && !master_.guard.keeps_ledger()) return outcome;

  RequestTraits traits =
      traits_of(request, parsed, decision, reception.has_pdu() ? reception.pdu.view() : Bytes{}, wire, mode);
  if (reception.is_damaged() && !reception.has_pdu()) traits.reply_length = length_of_pdu(reception.raw, mode);
  if (!outcome.violation && !reception.is_silence()) right_answers_.add(traits, outcome.response.answer, !flaw);
  if (flaw) describe_occasion(*flaw, reception, request, traits);
  if (outcome.violation) describe_occasion(*outcome.violation, reception, request, traits);
  if (outcome.violation && reception.was_closed) {
    outcome.violation->finding.message = fmt::format("{}: {}, with no reply; expected {}", describe(parsed),
                                                     reception.damage, describe(decision.passing()));
  }
  if (flaw && outcome.violation) unless_noted(std::exchange(flaw, std::nullopt));
  if (flaw) outcome.violation = std::move(flaw);
  return outcome;
}

void Session::describe_occasion(Violation& violation, const Reception& reception, Bytes request,
                                const RequestTraits& traits) const {
  const History& history = master_.transport.history();
  violation.function = traits.function;
  violation.occasion = to_hex(request);
  violation.request = Pdu{request};
  violation.was_overtaken = reception.was_overtaken;
  violation.frame_number = history.count() - (reception.was_overtaken ? 2 : 1);
  const Oddity oddity = history.at(violation.frame_number).oddity;
  RequestTraits own = traits;
  if (violation.kind() != FindingKind::kWrongAnswer && Answer::of(reception.pdu).is_refusal() && reception.has_pdu())
    own.is_servable = false;
  violation.stimulus = {oddity, own, history.at(violation.frame_number - 1).oddity};
  const std::optional<Cell> cell = violation.finding.cell;

  if (violation.kind() == FindingKind::kWrongValue && cell && !traits.written) {
    const Entry& entry = master_.model.profile.entry(*cell);
    violation.reads_disagree = !master_.ledger.has_writes() && entry.steadiness == Steadiness::kStable && !entry.reads;
    if (!violation.reads_disagree) violation.stimulus = last_write(cell);
  }
  // Its frame is wrong, whatever was sent.
  if (violation.is_only_framing) violation.stimulus.oddity = Oddity::kNone;
}

Stimulus Session::stimulus_of(std::size_t frame_number) const {
  const DeviceModel& model = master_.model;
  const SentFrame& frame = master_.transport.history().at(frame_number);
  if (frame.request.empty()) return {frame.oddity};
  return {frame.oddity,
          traits_of(frame.request, parse_request(model.profile, frame.request),
                    decide(model.profile, model.belief, frame.request), {}, frame.bytes, master_.line.mode)};
}

Stimulus Session::last_write(std::optional<Cell> cell) const {
  constexpr std::size_t kMostLookedAt = 2000;
  const History& history = master_.transport.history();
  std::optional<std::size_t> latest;
  for (std::size_t age = 0; age < std::min(kMostLookedAt, history.count() - history.restarted_at()); ++age) {
    const SentFrame& frame = history.last(age);
    if (frame.request.empty() || facts_of(Function{frame.request[0]}).only_reads) continue;
    const auto range = write_extent(parse_request(frame.request)).value_or(Extent{}).range();
    latest = latest.value_or(history.count() - 1 - age);
    if (!cell || (range && facts_of(Function{frame.request[0]}).table == cell->table && range->contains(cell->address)))
      return stimulus_of(history.count() - 1 - age);
  }
  return latest ? stimulus_of(*latest) : Stimulus{};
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
  if (ends_the_step(*violation, master_.phase.is(Phase::kSequence))) return violation;
  note(*std::move(violation), 1);
  return std::nullopt;
}

void Session::note(Violation violation, std::size_t exchanges) {
  // Enough to tell two faults with one symptom apart.
  constexpr std::ptrdiff_t kMostSightings = 24;
  const bool is_a_warning = violation.finding.severity == Severity::kWarn;
  std::vector<Violation>& noted = is_a_warning ? noted_.warnings : noted_.failures;
  const auto is_alike = [&](const Violation& one) {
    return is_same_fault(one, violation) && (is_a_warning || one.function == violation.function);
  };
  const auto is_the_same = [&](const Violation& one) { return is_alike(one) && one.occasion == violation.occasion; };
  const std::ptrdiff_t most = is_a_warning ? 1 : (violation.is_only_framing ? 3 : kMostSightings);
  if (std::count_if(noted.begin(), noted.end(), is_alike) >= most ||
      std::any_of(noted.begin(), noted.end(), is_the_same))
    return;
  if (violation.exchanges.empty()) violation.exchanges = master_.transport.evidence().records(exchanges);
  noted.push_back(std::move(violation));
}

void Session::raise(std::optional<Violation> violation) {
  if (auto failure = unless_noted(std::move(violation))) throw CheckFailed{*std::move(failure)};
}

void Session::report_crash(const Crash& crash, Bytes request) {
  Violation violation = crash_violation(crash, master_.model.profile, request, master_.transport.exchange_count() > 0);
  violation.exchanges = master_.transport.evidence().records(3);
  violation.frame_number = master_.transport.history().count() - 1;
  // Of several segments, the odd one is the likelier cause.
  violation.stimulus = stimulus_of(violation.frame_number - (master_.transport.history().last(1).is_continued ? 1 : 0));
  // It is logged first, in case the restart ends the run.
  const std::size_t earlier_crashes = master_.background.crashes().size();
  master_.background.add_crash(violation);
  master_.recovery.restart_after_crash();
  if (!master_.phase.faults_fail()) return;
  master_.background.keep_first_crashes(earlier_crashes);
  throw CheckFailed{std::move(violation)};
}

void Session::begin_check() {
  noted_.warnings.clear();
  noted_.failures.clear();
  master_.transport.evidence().keep_last(0);
}

Response Session::ask(Bytes request) {
  if (!master_.phase.faults_fail()) return ask_outside_a_check(request);
  const DeviceModel& model = master_.model;
  const bool was_listening_only = model.belief.listen_only;
  Outcome outcome = exchange(request);
  const bool was_overtaken = outcome.violation && outcome.violation->was_overtaken;
  if (outcome.violation) {
    // The request shows a wrong answer by itself, but a changed value needs the write that came before.
    const std::optional<Cell> cell = outcome.violation->finding.cell;
    const bool is_a_changed_value = outcome.violation->kind() == FindingKind::kWrongValue &&
                                    (!cell || model.profile.entry(*cell).steadiness == Steadiness::kStable);
    if (!is_a_changed_value && !outcome.violation->is_only_framing)
      master_.transport.evidence().keep_last_and_its_cause();
    raise(std::move(outcome.violation));
  }
  if (was_overtaken || was_listening_only || model.belief.listen_only) return outcome.response;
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
    if ((outcome.violation->is_only_framing && master_.background.has(*outcome.violation)) ||
        !needs_resending_outside_a_check(*outcome.violation, tries, master_.link.has_virtual_time())) {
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

}  // namespace mbconform
