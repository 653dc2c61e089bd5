// Sharing a bus, in either mode: bad checksums, other units and their replies, and broadcast reads.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "core/framing/checksum.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

// One of each function, since some have a path of their own.
std::vector<Pdu> other_reads(CheckContext& context) {
  std::vector<Pdu> requests;
  for (const Function function : read_functions(context.profile)) {
    if (code_of(function) != context.session.probe[0] && context.profile.may_support(function))
      requests.push_back(sample_request(context, function));
  }
  return requests;
}

// The probe, and requests that would earn an exception: some devices send that before they look at anything else.
std::vector<Pdu> probe_and_refused_reads(CheckContext& context) {
  std::vector<Pdu> requests = refused_reads(context);
  requests.insert(requests.begin(), context.session.probe);
  return requests;
}

Pdu unknown_request() { return bare_request(Function{0x63}).word(0); }

// On a real line they share one wait for the timeout. If anything goes wrong, each gets its own, to show which did it.
void expect_ignored(CheckContext& context, const std::vector<TxSegment>& segments) {
  Session& session = context.session;
  std::optional<Violation> shared_violation;
  if (!session.is_thorough()) {
    try {
      for (const TxSegment& segment : segments) {
        session.expect_silence(segment, context.rule,
                               &segment == &segments.back() ? std::nullopt : std::optional{session.short_silence()});
      }
      if (session.would_pass(session.probe)) return;
    } catch (const CheckFailed& failure) {
      shared_violation = failure.violation;
      shared_violation->exchanges = session.evidence.records(segments.size());
    }
    session.find_device_again();
  }
  for (const TxSegment& segment : segments) {
    session.expect_silence(segment, context.rule);
    session.expect_alive(context.rule);
  }
  session.raise(shared_violation);
}

void bad_checksum(CheckContext& context) {
  Session& session = context.session;
  std::vector<Pdu> requests = probe_and_refused_reads(context);
  if (session.allows(session.unit(), unknown_request())) requests.push_back(unknown_request());
  for (const Pdu& request : other_reads(context)) requests.push_back(request);
  std::vector<TxSegment> segments;
  std::transform(requests.begin(), requests.end(), std::back_inserter(segments),
                 [&](const Pdu& request) { return with_bad_checksum(session, request); });
  // The other byte alone, and the two bytes in the wrong order.
  segments.push_back(with_bad_checksum(session, session.probe, 0x0080));
  const WireBytes sound = session.piece(session.unit(), session.probe).bytes;
  const auto difference = static_cast<std::uint16_t>(sound[sound.size() - 1] ^ sound[sound.size() - 2]);
  if (session.line.mode == Mode::kRtu && difference != 0) {
    segments.push_back(with_bad_checksum(session, session.probe, static_cast<std::uint16_t>(difference * 0x0101U)));
  }
  // Some take a checksum of zero for none.
  const std::uint16_t right = session.line.mode == Mode::kRtu
                                  ? crc16(sound.view().first(sound.size() - 2))
                                  : lrc(WireBytes{}.byte(session.unit().value).append(session.probe));
  if (right != 0) segments.push_back(with_bad_checksum(session, session.probe, right));
  expect_ignored(context, segments);
}

void line_errors(CheckContext& context) {
  require_exact_timing(context.session);
  TxSegment segment = context.session.piece(context.session.unit(), context.session.probe);
  for (const LineError error : {LineError::kParity, LineError::kFraming}) {
    if (error == LineError::kParity && context.session.line.parity == Parity::kNone) continue;
    segment.error = error;
    segment.meaning =
        fmt::format("a request with a {} error in one character", error == LineError::kParity ? "parity" : "framing");
    context.session.expect({&segment, 1}, context.session.probe,
                           {.pass = {Answer::silence()}, .warn = {Answer::served()}, .rule = context.rule},
                           Attribution::kDevice);
  }
}

void other_unit(CheckContext& context) {
  const Unit absent = absent_unit(context);
  std::vector<TxSegment> segments;
  for (const Pdu& request : probe_and_refused_reads(context))
    segments.push_back(for_another_unit(context.session, absent, request));
  for (const Pdu& request : other_reads(context))
    segments.push_back(for_another_unit(context.session, absent, request));
  if (context.session.allows(absent, unknown_request()))
    segments.push_back(for_another_unit(context.session, absent, unknown_request()));
  expect_ignored(context, segments);
}

// Whether the device under test is the one that answers for `unit`. Its own count of requests can prove it.
Truth is_same_device(CheckContext& context, Unit unit, const Reception& reception) {
  Session& session = context.session;
  if (session.guard.is_disposable() || reception.unit == session.unit()) return Truth::kYes;
  for (const Counter& counter : context.profile.counters) {
    const auto counting = [&](Traffic traffic) { return counter.counting[static_cast<std::size_t>(traffic)]; };
    if (counting(Traffic::kServed) != Counting::kCounts || counting(Traffic::kForeign) != Counting::kIgnores ||
        diagnostic_that_shows(context, counter.cell) == nullptr)
      continue;
    constexpr int kFrames = 20;
    const int before = context.device.look_at(counter.cell).value_or(0);
    for (int frame = 0; frame < kFrames; ++frame) session.peek(unit, session.probe, false);
    return truth_of(static_cast<std::uint16_t>(context.device.look_at(counter.cell).value_or(0) - before) >= kFrames);
  }
  for (const Pdu& request : probe_and_refused_reads(context)) {
    if (!same_bytes(session.peek(session.unit(), request, true).pdu, session.peek(unit, request, false).pdu))
      return Truth::kNo;
  }
  // A twin is possible, but hardly at an address that no device may have.
  return unit.value > context.profile.line.last_unit.value ? Truth::kYes : Truth::kMaybe;
}

// Addresses that a careless comparison takes for the device's own, and the reserved ones.
void similar_units(CheckContext& context) {
  Session& session = context.session;
  const unsigned own = session.unit().value;
  std::set<unsigned> units{own ^ 0x80U, 0xFF};
  if (session.guard.is_disposable()) units.insert({own ^ 0x01U, own ^ 0x10U, own + 1, 247});
  // Vendors like to make one of the reserved addresses stand for any unit.
  for (unsigned reserved = kLastStandardUnit.value + 1; reserved < 0xFF; ++reserved) units.insert(reserved);
  for (const unsigned value : units) {
    const Unit unit{low_byte(value)};
    if (unit == session.unit() || unit == kBroadcast) continue;
    const Reception reception =
        session.peek(unit, session.probe, false, value == 0xFF ? std::nullopt : std::optional{session.short_silence()});
    if (reception.kind != Reception::Kind::kFrame) continue;
    const Evidence evidence = session.evidence;
    const Truth is_same = is_same_device(context, unit, reception);
    session.evidence.restore(evidence);
    session.evidence.keep_last(1);
    if (is_same == Truth::kYes)
      context.report(fmt::format("the device answers for unit {} too", unit.value), Attribution::kDevice);
    if (is_same == Truth::kMaybe) {
      context.report(
          fmt::format(
              "unit {} answers exactly as this device does; if no twin is there, the device is answering for it",
              unit.value),
          Attribution::kDevice, Severity::kWarn);
    }
  }
  session.expect_alive(context.rule);
}

void after_unanswered_request(CheckContext& context) {
  expect_recovery(context, {for_another_unit(context.session, absent_unit(context), context.session.probe)});
}

// We play both the master and the other slave.
void foreign_replies(CheckContext& context) {
  const Session& session = context.session;
  const Unit absent = absent_unit(context);
  for (const std::uint16_t count : std::to_array<std::uint16_t>({3, 1, 115})) {
    Pdu data;
    for (std::uint16_t index = 1; index <= count; ++index) data.word(index % 4 + 1U);
    const Pdu reply = encode(Reply{Function::kReadHolding, CountedData{data}});
    expect_recovery(context,
                    {for_another_unit(session, absent, read_request(Table::kHolding, Extent{Address{0}, count})),
                     session.piece(absent, reply, fmt::format("the reply of unit {}", absent.value))});
  }
}

void foreign_exception(CheckContext& context) {
  const Session& session = context.session;
  session.require({Level::kIrreversible, "it sends an unknown or a programming function code"});
  const Unit absent = absent_unit(context);
  const Pdu refusal = encode(Reply{static_cast<Function>(session.probe[0]), Refusal{ExceptionCode::kIllegalAddress}});
  expect_recovery(context, {for_another_unit(session, absent, session.probe),
                            session.piece(absent, refusal, fmt::format("the exception of unit {}", absent.value))});
}

void broadcast_reads(CheckContext& context) {
  Session& session = context.session;
  session.require({Level::kDisruptive, "it sends a broadcast"});
  std::vector<Pdu> requests = refused_reads(context);
  for (const Function function : working_reads(context)) requests.push_back(sample_request(context, function));
  for (const Pdu& request : requests) {
    session.broadcast(request, context.rule);
    session.expect_alive(context.rule);
  }
}

}  // namespace

void add_bus_checks(const Profile& /*profile*/, Checks& checks) {
  const Rule ignores_traffic{"Other units' traffic leaves a slave ready for the next request, answered or not.",
                             "Serial Line V1.02, 2.4.2 and 2.5.1.1"};
  checks.insert(checks.end(),
                {{"bus.bad-checksum", kBadChecksumIsIgnored, bad_checksum, {}, Circumstance::kBadChecksum},
                 {"bus.line-errors",
                  {"A request with a parity or framing error should get no reply.", "Serial Line V1.02, 2.6.1"},
                  line_errors},
                 {"bus.other-unit", kOtherUnitIsIgnored, other_unit},
                 {"bus.similar-units", kOtherUnitIsIgnored, similar_units},
                 {"bus.after-unanswered-request", ignores_traffic, after_unanswered_request},
                 {"bus.foreign-replies", ignores_traffic, foreign_replies},
                 {"bus.foreign-exception", ignores_traffic, foreign_exception},
                 {"bus.broadcast-reads", kBroadcastIsSilent, broadcast_reads}});
}

}  // namespace mbconform
