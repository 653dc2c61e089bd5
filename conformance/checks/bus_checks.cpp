// Sharing a bus, in either mode: bad checksums, other units and their replies, and broadcast reads.

#include <fmt/format.h>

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
    if (code_of(function) != context.probe[0] && has_function(context, function))
      requests.push_back(sample_request(context, function));
  }
  std::erase_if(requests, [&](const Pdu& request) { return !context.transport.allows(request); });
  return requests;
}

// The probe, and requests that would earn an exception: some devices send that before they look at anything else.
std::vector<Pdu> probe_and_refused_reads(CheckContext& context) {
  std::vector<Pdu> requests = refused_reads(context);
  requests.insert(requests.begin(), context.probe);
  return requests;
}

Pdu unknown_request() { return bare_request(Function{0x63}).word(0); }

// On a real line they share one wait for the timeout. If anything goes wrong, each gets its own, to show which did it.
void expect_ignored(CheckContext& context, const std::vector<TxSegment>& segments) {
  const std::size_t failures = context.session.noted().failures.size();
  std::optional<Violation> shared_violation;
  if (!context.timing.is_thorough()) {
    for (const TxSegment& segment : segments) {
      shared_violation = context.session.try_expect_silence(
          segment, context.rule,
          &segment == &segments.back() ? std::nullopt : std::optional{context.timing.short_silence()});
      if (shared_violation) break;
    }
    if (!shared_violation && context.session.would_pass(context.probe)) return;
    if (shared_violation) shared_violation->exchanges = context.transport.evidence().records(segments.size());
    context.recovery.find_device_again();
  }
  for (const TxSegment& segment : segments) {
    context.step([&] {
      context.session.expect_silence(segment, context.rule);
      context.session.expect_alive(context.rule);
    });
  }
  if (context.session.noted().failures.size() == failures) context.session.raise(shared_violation);
}

void bad_checksum(CheckContext& context) {
  std::vector<Pdu> requests = probe_and_refused_reads(context);
  if (context.transport.allows(unknown_request())) requests.push_back(unknown_request());
  for (const Pdu& request : other_reads(context)) requests.push_back(request);
  std::vector<TxSegment> segments;
  std::transform(requests.begin(), requests.end(), std::back_inserter(segments),
                 [&](const Pdu& request) { return with_bad_checksum(context, request); });
  // The other byte alone, and the two bytes in the wrong order.
  segments.push_back(with_bad_checksum(context, context.probe, 0x0080));
  const WireBytes sound = context.transport.frame(context.probe).bytes;
  const auto difference = static_cast<std::uint16_t>(sound[sound.size() - 1] ^ sound[sound.size() - 2]);
  if (context.line.mode == Mode::kRtu && difference != 0) {
    segments.push_back(with_bad_checksum(context, context.probe, static_cast<std::uint16_t>(difference * 0x0101U)));
  }
  // Some devices skip the test if the checksum is zero.
  const std::uint16_t right = context.line.mode == Mode::kRtu
                                  ? crc16(sound.view().first(sound.size() - 2))
                                  : lrc(WireBytes{}.byte(context.transport.unit().value).append(context.probe));
  if (right != 0) segments.push_back(with_bad_checksum(context, context.probe, right));
  expect_ignored(context, segments);
}

void line_errors(CheckContext& context) {
  TxSegment segment = context.transport.frame(context.probe);
  for (const LineError error : {LineError::kParity, LineError::kFraming}) {
    if (error == LineError::kParity && context.line.parity == Parity::kNone) continue;
    segment.error = error;
    segment.meaning =
        fmt::format("a request with a {} error in one character", error == LineError::kParity ? "parity" : "framing");
    context.session.expect({&segment, 1}, context.probe,
                           {.pass = {Answer::silence()}, .warn = {Answer::served()}, .rule = context.rule},
                           Attribution::kDevice);
  }
}

void other_unit(CheckContext& context) {
  const Unit absent = absent_unit(context);
  std::vector<TxSegment> segments;
  for (const Pdu& request : probe_and_refused_reads(context))
    segments.push_back(for_another_unit(context, absent, request));
  for (const Pdu& request : other_reads(context)) segments.push_back(for_another_unit(context, absent, request));
  if (context.transport.allows(absent, unknown_request()))
    segments.push_back(for_another_unit(context, absent, unknown_request()));
  expect_ignored(context, segments);
}

// Whether the device under test is the one that answers for `unit`. Its own count of requests can prove it.
Truth is_same_device(CheckContext& context, Unit unit, const Reception& reception) {
  if (context.facts.is_alone || reception.unit == context.transport.unit()) return Truth::kYes;
  for (const Counter& counter : context.profile.counters) {
    const auto counting = [&](Traffic traffic) { return counter.counting[static_cast<std::size_t>(traffic)]; };
    if (counting(Traffic::kServed) != Counting::kCounts || counting(Traffic::kForeign) != Counting::kIgnores ||
        diagnostic_that_shows(context, counter.cell) == nullptr)
      continue;
    constexpr int kFrames = 20;
    const int before = context.device.cells.read_one(counter.cell).value_or(0);
    for (int frame = 0; frame < kFrames; ++frame) context.transport.send(unit, context.probe, Expecting::kSilence);
    return truth_of(static_cast<std::uint16_t>(context.device.cells.read_one(counter.cell).value_or(0) - before) >=
                    kFrames);
  }
  for (const Pdu& request : probe_and_refused_reads(context)) {
    if (!same_bytes(context.transport.send(request, Expecting::kReply).pdu,
                    context.transport.send(unit, request, Expecting::kSilence).pdu))
      return Truth::kNo;
  }
  // Another device of the same model is possible, but not at an address that no device may have.
  return unit.value > context.profile.line.last_unit.value ? Truth::kYes : Truth::kMaybe;
}

// Addresses that a careless comparison takes for the device's own, those that vendors like to add, and the reserved
// ones.
std::set<unsigned> similar_addresses(const CheckContext& context) {
  const unsigned own = context.transport.unit().value;
  std::set<unsigned> units{own ^ 0x80U, own ^ 0x01U, own + 1, 1, kLastStandardUnit.value};
  if (context.guard.is_disposable()) units.insert(own ^ 0x10U);
  for (const Unit unit : context.facts.answering_units) units.insert(unit.value);
  const bool tries_all = context.facts.user_says_alone || context.timing.is_thorough();
  for (unsigned other = tries_all ? 1 : kLastStandardUnit.value + 1; other <= 0xFF; ++other) units.insert(other);
  std::erase_if(units, [&](unsigned unit) { return unit == own || unit == kBroadcast.value || unit > 0xFF; });
  return units;
}

void expect_no_mirror(CheckContext& context, Unit unit, const Reception& reception) {
  const Evidence evidence = context.transport.evidence();
  const Truth is_same = is_same_device(context, unit, reception);
  context.transport.evidence().restore(evidence);
  context.transport.evidence().keep_last(1);
  if (is_same == Truth::kYes)
    context.report(fmt::format("the device answers for unit {} too", unit.value), Attribution::kDevice);
  if (is_same == Truth::kMaybe) {
    context.report(fmt::format("unit {} answers exactly as this device does. If no twin is there, the device is "
                               "answering for it, and --alone makes that a failure",
                               unit.value),
                   Attribution::kDevice, Severity::kWarn);
  }
}

void similar_units(CheckContext& context) {
  absent_unit(context);  // A device that answers every unit has another fault.
  const std::set<unsigned> units = similar_addresses(context);
  // They share one wait for the timeout. A slow reply says whose it is.
  std::set<std::uint8_t> heard;
  for (const unsigned value : units) {
    const auto wait = value == *units.rbegin() ? std::nullopt : std::optional{context.timing.short_silence()};
    const Reception reception = context.transport.send(Unit{low_byte(value)}, context.probe, Expecting::kSilence, wait);
    if (reception.has_pdu())
      heard.insert(units.contains(reception.unit.value) ? reception.unit.value : low_byte(value));
  }
  if (!heard.empty()) context.transport.wait(context.timing.silence());
  for (const std::uint8_t value : heard) {
    const Reception reception = context.transport.send(Unit{value}, context.probe, Expecting::kSilence);
    if (reception.has_pdu()) expect_no_mirror(context, Unit{value}, reception);
  }
  context.session.expect_alive(context.rule);
}

void after_unanswered_request(CheckContext& context) {
  expect_recovery(context, {for_another_unit(context, absent_unit(context), context.probe)});
}

// We play both the master and the other slave.
void foreign_replies(CheckContext& context) {
  const Unit absent = absent_unit(context);
  for (const std::uint16_t count : std::to_array<std::uint16_t>({3, 1, 115})) {
    if (count > 3 && !context.transport.allows(absent, read_request(Table::kHolding, Extent{Address{0}, count})))
      continue;
    Pdu data;
    for (std::uint16_t index = 1; index <= count; ++index) data.word(index % 4 + 1U);
    const Pdu reply = encode(Reply{Function::kReadHolding, CountedData{data}});
    expect_recovery(context,
                    {for_another_unit(context, absent, read_request(Table::kHolding, Extent{Address{0}, count})),
                     context.transport.frame(absent, reply, fmt::format("the reply of unit {}", absent.value))});
  }
}

void foreign_exception(CheckContext& context) {
  const Unit absent = absent_unit(context);
  const Pdu refusal = encode(Reply{static_cast<Function>(context.probe[0]), Refusal{ExceptionCode::kIllegalAddress}});
  expect_recovery(context,
                  {for_another_unit(context, absent, context.probe),
                   context.transport.frame(absent, refusal, fmt::format("the exception of unit {}", absent.value))});
}

void broadcast_reads(CheckContext& context) {
  std::vector<Pdu> requests = refused_reads(context);
  for (const Function function : working_reads(context)) requests.push_back(sample_request(context, function));
  // A test of the length may come before that of the address.
  requests.push_back(Pdu{context.probe}.truncate(context.probe.size() - 1));
  for (const Pdu& request : requests) {
    context.step([&] {
      context.session.broadcast(request, context.rule);
      context.session.expect_alive(context.rule);
    });
  }
}

}  // namespace

void add_bus_checks(const Profile& /*profile*/, Checks& checks) {
  const Rule ignores_traffic{"Other units' traffic leaves a slave ready for the next request, answered or not.",
                             "Serial Line V1.02, 2.4.2 and 2.5.1.1"};
  checks.insert(
      checks.end(),
      {{"bus.bad-checksum", kBadChecksumIsIgnored, bad_checksum, kNeedsSerialLine},
       {"bus.line-errors",
        {"A request with a parity or framing error should get no reply.", "Serial Line V1.02, 2.6.1"},
        line_errors,
        kNeedsExactTiming},
       {"bus.other-unit", kOtherUnitIsIgnored, other_unit, kNeedsSerialLine},
       {"bus.similar-units", kOtherUnitIsIgnored, similar_units, kNeedsSerialLine},
       {"bus.after-unanswered-request", ignores_traffic, after_unanswered_request, kNeedsSerialLine},
       {"bus.foreign-replies", ignores_traffic, foreign_replies, kNeedsSerialLine},
       {"bus.foreign-exception",
        ignores_traffic,
        foreign_exception,
        {.serial_line = true, .level = {Level::kIrreversible, "it sends an unknown or a programming function code"}}},
       {"bus.broadcast-reads", kBroadcastIsSilent, broadcast_reads, kNeedsBroadcast}});
}

}  // namespace mbconform
