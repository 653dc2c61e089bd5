#include "conformance/session/session.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/session/master.h"
#include "conformance/session/reply_faults.h"
#include "conformance/verdict/attribution.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"
#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/judge/judge.h"
#include "core/model/effects.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::variant<Situation, Function> silence_kind_of(Bytes request, const Decision& decision) {
  // A device that lacks a function does not look at the rest of the request.
  const auto is_about_support = [](const Objection& one) { return one.situation == Situation::kUnsupportedFunction; };
  const auto objections = decision.objections();
  if (std::any_of(objections.begin(), objections.end(), is_about_support)) return Situation::kUnsupportedFunction;
  const Objection* objection = decision.against(Answer::silence());
  return objection != nullptr ? std::variant<Situation, Function>{objection->situation} : Function{request[0]};
}

// The device was right to serve the request, or to refuse it.
bool is_wrong_only_in_content(const Violation& violation) {
  using enum FindingKind;
  return violation.kind() == kMalformed || violation.kind() == kMalformedException || violation.kind() == kWrongValue;
}

// A damaged frame that can be read may have that fault too.
std::optional<Violation> wrong_unit_besides(const Violation& flaw, const Reception& reception, const Request& request,
                                            Unit unit) {
  std::optional<Finding> finding = reception.is_damaged() ? unit_finding(reception, request, unit) : std::nullopt;
  if (!finding) return std::nullopt;
  Violation second = flaw;
  second.finding = *std::move(finding);
  second.finding.is_superficial = true;
  return second;
}

// The guard lets a write go beside the map only where a read of that one address was refused.
void note_if_a_read_was_refused(Master& master, const Request& request, Answer answer) {
  const auto* read = std::get_if<Extent>(&request.body);
  if (read == nullptr || read->quantity != 1 || !answer.is_refusal()) return;
  master.guard.note_refused_read(
      master.model.profile.stored({facts_of(request.function).table.value_or(Table::kHolding), read->start}));
}

std::uint16_t length_of_pdu(Bytes frame, Mode mode) {
  const std::size_t binary = mode == Mode::kAscii ? frame.size() / 2 : frame.size();
  return static_cast<std::uint16_t>(binary -
                                    std::min<std::size_t>(binary, mode == Mode::kTcp ? kMbapBeforeUnit + 1 : 3));
}

}  // namespace

Duration clock_error(const Link& link) {
  return link.has_virtual_time() ? 0ms : std::max<Duration>(25ms, 2 * link.resolution());
}

Reception Session::send(const TxSegment& sent, Bytes request, const Decision& decision) {
  Transport& transport = master_.transport;
  const Timing& timing = master_.timing;
  const AnswerSet passing = decision.passing();
  if (passing.contains(Answer::silence()))
    return transport.transact({&sent, 1}, request, passing, timing.silence()).reception;
  if (master_.link.has_virtual_time())
    return transport.transact({&sent, 1}, request, passing, timing.extended_timeout()).reception;

  const bool hurries = may_hurry(request, decision);
  if (std::optional<Reception> reception = hurries ? send_briefly(sent, request, decision) : std::nullopt)
    return *std::move(reception);
  const TxSegment again = hurries ? transport.frame(request) : sent;
  Reception reception = transport.transact({&again, 1}, request, passing, timing.extended_timeout()).reception;
  if (reception.is_silence() && !reception.was_closed && !reception.is_gateway_silence && !hurries)
    known_silences_.insert(silence_kind_of(request, decision));
  return reception;
}

bool Session::may_hurry(Bytes request, const Decision& decision) const {
  return known_silences_.contains(silence_kind_of(request, decision)) &&
         master_.transport.open_silences().may_open(OpenSilences::Kind::kOvertaken) &&
         !master_.phase.is_within(Phase::kSlowRetry) && !master_.phase.is(Phase::kTeardown) &&
         !master_.model.probe.empty() && !same_bytes(request, master_.model.probe) &&
         2 * master_.timing.short_silence() < master_.timing.extended_timeout();
}

std::optional<Reception> Session::send_briefly(const TxSegment& sent, Bytes request, const Decision& decision) {
  std::optional<Reception> reception = master_.transport.transact_briefly(
      sent, request, decision.passing(), !decision.tolerated().contains(Answer::silence()));
  if (reception) return reception;
  // Whatever kept the probe from overtaking it will do so again.
  known_silences_.erase(silence_kind_of(request, decision));
  master_.recovery.await_device(0s);
  return std::nullopt;
}

bool Session::is_dropped_as_before(Bytes request) {
  const Decision decision = decide(master_.model.profile, master_.model.belief, request);
  return may_hurry(request, decision) &&
         send_briefly(master_.transport.frame(request), request, decision).value_or(Reception{}).was_overtaken;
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

bool Session::may_go_past_a_flaw() const { return !master_.phase.is(Phase::kSequence) || passes_over_; }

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
    flaw->is_only_framing = reception.answers(request) && may_go_past_a_flaw() &&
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
  note_if_a_read_was_refused(master_, parsed, outcome.response.answer);
  if (!outcome.violation && !flaw && !master_.guard.keeps_ledger()) return outcome;

  RequestTraits traits =
      traits_of(request, parsed, decision, reception.has_pdu() ? reception.pdu.view() : Bytes{}, wire, mode);
  if (reception.is_damaged() && !reception.has_pdu()) traits.reply_length = length_of_pdu(reception.raw, mode);
  if (reception.answers(request) && (!outcome.violation || is_wrong_only_in_content(*outcome.violation)))
    right_answers_.add({traits, !flaw, !outcome.violation}, outcome.response.answer);
  if (flaw) describe_occasion(*flaw, reception, request, traits);
  if (outcome.violation) describe_occasion(*outcome.violation, reception, request, traits);
  if (outcome.violation && reception.was_closed) {
    outcome.violation->finding.message = fmt::format("{}: {}, with no reply; expected {}", describe(parsed),
                                                     reception.damage, describe(decision.passing()));
  }

  if (flaw) unless_noted(wrong_unit_besides(*flaw, reception, parsed, transport.unit()));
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

  if (violation.kind() == FindingKind::kWrongValue && cell && !traits.written && !violation.reads_disagree) {
    const Entry& entry = master_.model.profile.entry(*cell);
    violation.reads_disagree = !master_.ledger.has_writes() && entry.steadiness == Steadiness::kStable && !entry.reads;
    if (!violation.reads_disagree) violation.stimulus = last_write(cell);
    // A real device might refuse such a value when it is put back, so the check must not go on to change it.
    if (!master_.guard.is_disposable() && (entry.is_writable() || entry.steadiness == Steadiness::kStable))
      violation.finding.is_superficial = false;
  }
  // On a real device, a write with a wrong echo may have landed anywhere. Elsewhere its effect can still be tested.
  if (violation.kind() == FindingKind::kMalformed && traits.written && !traits.read && master_.guard.is_disposable())
    violation.finding.is_superficial = true;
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
  std::optional<Finding> finding =
      judge(profile, belief, observer_ ? decide(profile, belief, request) : decision, request, outcome.response.pdu);
  const bool is_about_a_known_input = !finding && outcome.response.is_served() && master_.link.takes_values();
  if (is_about_a_known_input)
    finding = master_.transport.known_inputs().judge(parse_request(profile, request), reception.pdu);
  if (finding) {
    if (!reception.is_silence())
      master_.transport.evidence().mark_wrong(in_its_frame(finding->wrong, reception.pdu.size()));
    outcome.violation = {.finding = *finding,
                         .attribution = attribution_of(reception),
                         .subject = failed_span(parse_request(profile, request), finding->cell)};
  }
  if (finding && is_about_a_known_input) {
    outcome.violation->reads_disagree = true;
    outcome.violation->revision = kRevisionWithCauses;
    outcome.violation->advice = "If the firmware changes this value by itself, let mbc_firmware_set return -1 for it";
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
  const bool is_in_a_sequence = master_.phase.is(Phase::kSequence);
  if (is_in_a_sequence && passes_over_ && needs_no_recovery(*violation) && passes_over_(*violation))
    return std::nullopt;
  if (ends_the_step(*violation, is_in_a_sequence)) return violation;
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

Response Session::ask(Bytes request, const Review& review) {
  if (!master_.phase.faults_fail()) return ask_outside_a_check(request);
  const DeviceModel& model = master_.model;
  const bool was_listening_only = model.belief.listen_only;
  Outcome outcome = exchange(request);
  if (review) review(outcome.response, outcome.violation);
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

Response Session::ask_once(Bytes request, const Review& review) {
  Outcome outcome = exchange(request);
  if (review) review(outcome.response, outcome.violation);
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

}  // namespace mbconform
