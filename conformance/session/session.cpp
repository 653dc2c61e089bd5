// Plain requests: sending them, judging their replies, and getting back in step.

#include "conformance/session/session.h"

#include <fmt/core.h>

#include <utility>

#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/judge/judge.h"
#include "core/model/effects.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr int kBusyTries = 8;
constexpr Duration kBusyPause = 50ms;
constexpr std::size_t kMostSetAside = 20;

// The bytes after a sound frame, or else the checksum.
FrameSpan damaged_span(const Reception& reception, Mode mode) {
  const std::size_t size = reception.raw.size();
  if (mode == Mode::kTcp || size < kMinRtuFrame) return {0, size};
  if (mode == Mode::kAscii) return {(size - 3) / 2 - 1, size};
  return {reception.damage.ends_with("end of the reply") ? reception.pdu.size() + 3 : size - 2, size};
}

bool writes_a_time(const Profile& profile, Bytes pdu) {
  if (pdu.empty() || facts_of(Function{pdu[0]}).only_reads || facts_of(Function{pdu[0]}).table != Table::kHolding)
    return false;
  const auto range = write_extent(parse_request(pdu)).value_or(Extent{}).range();
  const auto segments = range ? profile.map(Table::kHolding).overlapping(*range) : std::span<const Segment>{};
  return std::any_of(segments.begin(), segments.end(), [&](const Segment& one) { return profile.entry(one).is_time; });
}

bool may_be_sent_twice(const Profile& profile, const Request& request) {
  const auto extent = write_extent(request);
  const auto table = facts_of(request.function).table;
  for (std::size_t index = 0; extent && table && index < extent->quantity; ++index) {
    const Cell cell{*table, Address{static_cast<std::uint16_t>(extent->start.value + index)}};
    if (profile.entry(cell).is_key || cell == profile.unit_cell) return false;
  }
  return extent && table;
}

}  // namespace

Session::Session(Profile device_profile, Link& device_link, const SessionOptions& options)
    : profile{std::move(device_profile)},
      link{device_link},
      line{options.line},
      guard{profile, ledger, options.allowed, line.mode},
      wire{link, guard, line},
      evidence{profile, belief, line.mode},
      options_{options},
      timeout_{options.timeout.value_or(profile.line.timeout)},
      settle_time_{options.settle_time.value_or(profile.line.settle_time)},
      timeout_is_a_limit_{options.timeout.has_value()} {
  wire.pause = options.pause.value_or(profile.line.pause);
  start_afresh();
}

void Session::follow_to(Unit unit) {
  unit_ = unit;
  guard.own_units.insert(unit.value);
}

TxSegment Session::piece(Unit to, Bytes request, std::string meaning) const {
  if (line.mode == Mode::kTcp) return {encode_mbap(++transaction_, {to, request}), std::move(meaning)};
  return {encode_frame(line.mode, {to, request}, wire.delimiter), std::move(meaning)};
}

bool Session::allows(Unit to, Bytes request) const {
  return guard.hazard_of(piece(to, request).bytes).level <= guard.allowed();
}

void Session::require(Hazard hazard) const {
  if (hazard.level > guard.allowed()) throw CheckSkipped{guard.refusal_of(hazard)};
}

void Session::require_serial_line() const {
  if (line.mode == Mode::kTcp) throw CheckSkipped{"the rule is about a serial line"};
}

Wire::Result Session::transact(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                               Duration timeout) {
  if (options_.interrupt != nullptr && *options_.interrupt && !is_winding_up) throw Interrupted{};
  pace(request);
  repeatable_write_.clear();
  has_written_a_time_ = has_written_a_time_ || writes_a_time(profile, request);
  const std::size_t writes = guard.writes.frames;
  Wire::Result result = wire.transact(segments, timeout);
  if (guard.writes.frames != writes) {
    written_at_ = link.now();
    last_write = request.empty() ? segments.front().meaning : describe(parse_request(profile, request));
  }
  for (std::size_t index = 0; index < result.segments_sent; ++index) {
    const bool is_last = index + 1 == segments.size();
    const bool has_reply = index + 1 == result.segments_sent;
    evidence.add(segments[index], is_last ? request : Bytes{}, is_last ? expected : AnswerSet{Answer::silence()},
                 is_last ? timeout : segments[index].silence_after, has_reply ? result.reception : Reception{},
                 result.sent_at);
    if (options_.on_exchange) options_.on_exchange(evidence.records(1).front());
  }
  exchange_count += result.segments_sent;
  const bool may_be_answered = !request.empty() && expected != AnswerSet{Answer::silence()};
  if (may_be_answered && !link.has_virtual_time())
    late_replies_.note(request, !expected.contains(Answer::silence()), result.reception, result.sent_at, link.now());
  notice_crash(request);
  return result;
}

Reception Session::peek(Unit to, Bytes request, bool reply_is_due, std::optional<Duration> timeout) {
  const TxSegment sent = piece(to, request);
  return transact({&sent, 1}, request, {reply_is_due ? Answer::served() : Answer::silence()},
                  timeout.value_or(reply_is_due ? extended_timeout() : silence_time()))
      .reception;
}

Session::Outcome Session::exchange(Bytes request) {
  const Decision decision = decide(profile, belief, request);
  const AnswerSet passing = decision.passing();
  const bool may_be_silent = passing.contains(Answer::silence());
  const TxSegment sent = piece(unit_, request);
  const auto send = [&] {
    return transact({&sent, 1}, request, passing, may_be_silent ? silence_time() : extended_timeout()).reception;
  };
  const auto is_busy = [](const Reception& reception) {
    return reception.kind == Reception::Kind::kFrame && reception.pdu.size() == 2 && Answer::of(reception.pdu) == kBusy;
  };
  const Pdu write_before = repeatable_write_;
  Reception reception = send();
  if (reception.kind == Reception::Kind::kSilence && !may_be_silent && is_deaf_after(write_before)) reception = send();
  for (int tries = 1; tries < kBusyTries && is_busy(reception); ++tries) {
    wait(kBusyPause * tries);
    reception = send();
  }
  if (is_busy(reception) && !is_winding_up && (probe.empty() || is_busy(peek(unit_, probe, true)))) {
    throw CheckUndecided{"the device says that it is busy (exception 06), whatever it is asked"};
  }
  return assess(reception, request, decision);
}

Session::Outcome Session::assess(const Reception& reception, Bytes request, const Decision& decision) {
  const Request parsed = parse_request(profile, request);

  Outcome outcome{.violation = frame_trouble(reception, request)};
  if (outcome.violation) {
    evidence.mark_wrong(reception.kind == Reception::Kind::kDamaged ? damaged_span(reception, line.mode)
                                                                    : FrameSpan{0, 1});
    forget_targets(profile, belief, parsed);
  } else {
    outcome = judge_sound(reception, request, decision);
  }
  if (outcome.violation && late_replies_.may_be_one(reception, link.now()))
    outcome.violation->attribution = std::max(outcome.violation->attribution, Attribution::kDeviceOrLine);
  if (!link.has_virtual_time() && outcome.response.is_served() && may_be_sent_twice(profile, parsed))
    repeatable_write_ = Pdu{request};
  const auto* read = std::get_if<Extent>(&parsed.body);
  if (read != nullptr && read->quantity == 1 && outcome.response.answer.is_refusal()) {
    guard.refused_reads.insert(
        profile.stored({facts_of(parsed.function).table.value_or(Table::kHolding), read->start}));
  }
  if (outcome.violation) {
    outcome.violation->function = parsed.function;
    const bool ends_in_zero = line.mode == Mode::kRtu && piece(unit_, request).bytes.view().back() == 0;
    if (ends_in_zero) outcome.violation->circumstance = Circumstance::kCrcEndsInZero;
    outcome.violation->occasion = outcome.violation->finding.signature + to_hex(request);
  }
  return outcome;
}

Session::Outcome Session::judge_sound(const Reception& reception, Bytes request, const Decision& decision) {
  const bool is_silence = reception.kind == Reception::Kind::kSilence;
  Outcome outcome{is_silence ? Response{} : Response{Answer::of(reception.pdu), reception.pdu, reception.latency}};
  if (on_answer) on_answer(request, outcome.response.answer);
  auto finding =
      judge(profile, belief, on_answer ? decide(profile, belief, request) : decision, request, outcome.response.pdu);
  // An odd time may be our own, though the belief has lost track of it.
  if (finding && finding->severity == Severity::kWarn && has_written_a_time_ && finding->cell &&
      profile.entry(*finding->cell).is_time)
    finding.reset();
  if (finding) {
    if (!is_silence) evidence.mark_wrong(in_its_frame(finding->wrong, reception.pdu.size()));
    outcome.violation = {.finding = *finding,
                         .attribution = is_silence ? Attribution::kDeviceOrLine : Attribution::kDevice,
                         .subject = failed_span(parse_request(profile, request), finding->cell)};

  } else if (!is_silence) {
    // A fuzzer keeps no ledger, and has no time for figures either.
    if (guard.keeps_ledger()) figures.add(parse_request(profile, request), reception.pdu, reception.latency);
    outcome.violation = lateness(reception, request);
  }
  return outcome;
}

std::optional<Violation> Session::frame_trouble(const Reception& reception, Bytes request) const {
  const auto asked = [&] { return describe(parse_request(profile, request)); };
  if (reception.kind == Reception::Kind::kDamaged) {
    return Violation{
        {.signature = "damaged reply",
         .rule = line.mode == Mode::kTcp
                     ? Rule{"A reply has its request's transaction id, protocol id 0000, and a length field that "
                            "counts its unit and PDU.",
                            "Messaging on TCP/IP V1.0b, 3.1.3 and 4.4.2.5"}
                     : Rule{"A reply is one unbroken frame with a correct checksum, and nothing comes after it.",
                            "Serial Line V1.02, 2.5.1 and 2.5.2"},
         .message =
             fmt::format("{}: the reply is damaged{}", asked(),
                         evidence.is_secret(request) && !reception.is_line_fault ? "" : ": " + reception.damage)},
        reception.is_line_fault ? Attribution::kLine : Attribution::kDeviceOrLine};
  }
  if (reception.kind == Reception::Kind::kSilence || reception.unit == unit_) return std::nullopt;
  return Violation{
      {.signature = "reply unit",
       .rule = {"A reply carries the address of the slave that sends it.", "Serial Line V1.02, 2.3"},
       .message = fmt::format("{}: the reply is from unit {}, not {}", asked(), reception.unit.value, unit_.value)}};
}

std::optional<Violation> Session::lateness(const Reception& reception, Bytes request) {
  slowest_of_all_ = std::max(slowest_of_all_, reception.latency);
  const std::optional<Duration> stated = profile.line.reply_limit;
  const Duration resolution = link.has_virtual_time() ? 0ms : std::max<Duration>(25ms, 2 * link.resolution());
  const Duration limit = stated.value_or(timeout_);
  if (reception.latency <= limit + resolution || (!stated && !timeout_is_a_limit_)) {
    if (stated || !timeout_is_a_limit_) allow_for(reception.latency);
    return std::nullopt;
  }
  return Violation{
      {.signature = "late",
       .rule = {fmt::format("A reply begins within {} of its request.", duration_text(limit)),
                stated ? profile.line.reply_limit_source : "the --timeout option"},
       .message = fmt::format("{}: the reply is right, but began after {}", describe(parse_request(profile, request)),
                              duration_text(reception.latency))},
      stated ? Attribution::kDeviceOrLine : Attribution::kDeviceOrChance};
}

void Session::raise(std::optional<Violation> violation) {
  if (!violation || is_winding_up) return;
  const bool fails = violation->finding.severity == Severity::kFail;
  const bool goes_on =
      violation->finding.is_superficial && violation->attribution == Attribution::kDevice && goes_on_if_superficial;
  if (fails && !goes_on) throw CheckFailed{*std::move(violation)};
  std::vector<Violation>& noted = fails ? superficial : warnings;
  const auto is_same = [&](const Violation& known) { return known.finding.signature == violation->finding.signature; };
  if (std::any_of(noted.begin(), noted.end(), is_same)) return;
  violation->exchanges = evidence.records(1);
  noted.push_back(*std::move(violation));
}

Response Session::ask(Bytes request) {
  if (is_winding_up) return try_ask(request);
  const bool was_listening_only = belief.listen_only;
  Outcome outcome = exchange(request);
  // The request shows a wrong answer by itself, but a wrong value needs the write that came before.
  const std::optional<Cell> cell = outcome.violation ? outcome.violation->finding.cell : std::nullopt;
  const bool is_a_changed_value = outcome.violation && outcome.violation->finding.signature.starts_with("value") &&
                                  (!cell || profile.entry(*cell).steadiness == Steadiness::kStable);
  if (outcome.violation && !is_a_changed_value) evidence.keep_last(1);
  raise(std::move(outcome.violation));
  if (outcome.response.answer.is_silence() && !was_listening_only && !belief.listen_only) {
    expect_alive({"After a request that it drops, a slave serves the next good one.", "Serial Line V1.02, 2.5.1.1"});
  }
  return outcome.response;
}

Response Session::ask_once(Bytes request) {
  Outcome outcome = exchange(request);
  raise(std::move(outcome.violation));
  return outcome.response;
}

Response Session::try_ask(Bytes request) {
  constexpr int kTries = 2;
  for (int tries = 1;; ++tries) {
    Outcome outcome = exchange(request);
    if (!outcome.violation || outcome.violation->finding.severity == Severity::kWarn) {
      if (tries > 1) ++recovered_count;
      return outcome.response;
    }
    const bool got_no_reply = outcome.response.answer.is_silence();
    const bool may_be_the_line = got_no_reply || outcome.violation->attribution == Attribution::kDeviceOrLine;
    if (may_be_the_line && tries < kTries && !link.has_virtual_time()) {
      // It may only have stalled, and then its replies are out of step.
      if (!probe.empty() && may_hear_late_replies()) await_device(0s);
      continue;
    }
    if (outcome.violation->attribution == Attribution::kLine) {
      bench_sign = outcome.violation->finding.message;
      return outcome.response;
    }
    const bool is_proven = may_be_the_line || outcome.violation->attribution == Attribution::kDevice;
    if (is_proven && set_aside.size() < kMostSetAside)
      set_aside.emplace_back(*outcome.violation).exchanges = evidence.records(1);
    return outcome.response;
  }
}

void Session::wait(Duration time) {
  const Instant end = link.now() + time;
  while (link.now() < end && link.crash().empty()) {
    if (wire.listen(end - link.now()).raw.full() && link.has_virtual_time()) break;
  }
  notice_crash({});
}

bool Session::await_device(Duration timeout) {
  const Instant give_up = link.now() + timeout;
  bool has_answered = false;
  // A late reply to an earlier request may come first, so one in step is worth a few more tries.
  for (int tries = 0; tries < 3 || (!has_answered && link.now() < give_up); ++tries) {
    const Reception reception = peek(unit_, probe, true);
    has_answered = has_answered || reception.kind != Reception::Kind::kSilence;
    if (reception.kind != Reception::Kind::kFrame || (reception.pdu[0] & ~kExceptionBit) != probe[0]) continue;
    if (!may_hear_late_replies() && tries == 0) return true;
    const Duration quiet = std::min<Duration>(timeout_, 2 * reception.latency + 100ms);
    const Instant end = link.now() + 5 * timeout_;
    while (link.now() < end) {
      if (wire.listen(quiet).kind == Reception::Kind::kSilence) return true;
    }
  }
  return has_answered;
}

bool Session::find_device_again() {
  constexpr Duration kRecoveryTime = 5s;
  // What a server has made of a bad frame may last as long as the connection.
  if (line.mode == Mode::kTcp && !link.reconnect())
    throw LinkError{"the link was lost: the server takes no new connection"};
  if (await_device(kRecoveryTime)) return true;
  send_unjudged(piece(unit_, padded_probe(kMaxRtuFrame - 1), "a long read, to end an unfinished frame"));
  return await_device(0s);
}

void Session::forget_values() {
  std::vector<Assignment> passwords;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Cell cell{table, segment.range.first()};
      const auto value = belief.get(cell);
      if (value && !profile.entry(segment).setting.empty()) passwords.push_back({cell, *value});
    }
    belief.forget(table);
  }
  belief.forget_gates();
  for (const Assignment& password : passwords) belief.set(password.cell, password.value);
}

}  // namespace mbconform
