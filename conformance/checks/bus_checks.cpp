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
std::vector<Pdu> other_reads(Bench& bench) {
  std::vector<Pdu> requests;
  for (const Function function : read_functions(bench.profile)) {
    if (code_of(function) != bench.session.probe[0] && bench.profile.may_support(function))
      requests.push_back(sample_request(bench, function));
  }
  return requests;
}

// The probe, and requests that would earn an exception: some devices send that before they look at anything else.
std::vector<Pdu> tempting_requests(Bench& bench) {
  std::vector<Pdu> requests = refused_reads(bench);
  requests.insert(requests.begin(), bench.session.probe);
  return requests;
}

Pdu unknown_request() { return bare_request(Function{0x63}).word(0); }

// On a real line they share one wait for the timeout. If anything goes wrong, each gets its own, to show which did it.
void expect_ignored(Bench& bench, const std::vector<Piece>& pieces) {
  Session& session = bench.session;
  std::optional<Trouble> shared_trouble;
  if (!session.is_thorough()) {
    try {
      for (const Piece& piece : pieces) {
        session.expect_silence(piece, bench.rule,
                               &piece == &pieces.back() ? std::nullopt : std::optional{session.short_silence()});
      }
      if (session.would_pass(session.probe)) return;
    } catch (const CheckFailed& failure) {
      shared_trouble = failure.trouble;
      shared_trouble->exchanges = session.evidence.records(pieces.size());
    }
    session.find_device_again();
  }
  for (const Piece& piece : pieces) {
    session.expect_silence(piece, bench.rule);
    session.expect_alive(bench.rule);
  }
  session.raise(shared_trouble);
}

void bad_checksum(Bench& bench) {
  Session& session = bench.session;
  std::vector<Pdu> requests = tempting_requests(bench);
  if (session.allows(session.unit(), unknown_request())) requests.push_back(unknown_request());
  for (const Pdu& request : other_reads(bench)) requests.push_back(request);
  std::vector<Piece> pieces;
  std::transform(requests.begin(), requests.end(), std::back_inserter(pieces),
                 [&](const Pdu& request) { return with_bad_checksum(session, request); });
  // The other byte alone, and the two bytes in the wrong order.
  pieces.push_back(with_bad_checksum(session, session.probe, 0x0080));
  const WireBytes sound = session.piece(session.unit(), session.probe).bytes;
  const auto difference = static_cast<std::uint16_t>(sound[sound.size() - 1] ^ sound[sound.size() - 2]);
  if (session.line.mode == Mode::kRtu && difference != 0) {
    pieces.push_back(with_bad_checksum(session, session.probe, static_cast<std::uint16_t>(difference * 0x0101U)));
  }
  // Some take a checksum of zero for none.
  const std::uint16_t right = session.line.mode == Mode::kRtu
                                  ? crc16(sound.view().first(sound.size() - 2))
                                  : lrc(WireBytes{}.byte(session.unit().value).append(session.probe));
  if (right != 0) pieces.push_back(with_bad_checksum(session, session.probe, right));
  expect_ignored(bench, pieces);
}

void line_errors(Bench& bench) {
  require_exact_timing(bench.session);
  Piece piece = bench.session.piece(bench.session.unit(), bench.session.probe);
  for (const LineError error : {LineError::kParity, LineError::kFraming}) {
    if (error == LineError::kParity && bench.session.line.parity == Parity::kNone) continue;
    piece.error = error;
    piece.meaning =
        fmt::format("a request with a {} error in one character", error == LineError::kParity ? "parity" : "framing");
    bench.session.expect({&piece, 1}, bench.session.probe,
                         {.pass = {Answer::silence()}, .warn = {Answer::served()}, .rule = bench.rule},
                         Proof::kSeenOnce);
  }
}

void other_unit(Bench& bench) {
  const Unit absent = absent_unit(bench);
  std::vector<Piece> pieces;
  for (const Pdu& request : tempting_requests(bench))
    pieces.push_back(for_another_unit(bench.session, absent, request));
  for (const Pdu& request : other_reads(bench)) pieces.push_back(for_another_unit(bench.session, absent, request));
  if (bench.session.allows(absent, unknown_request()))
    pieces.push_back(for_another_unit(bench.session, absent, unknown_request()));
  expect_ignored(bench, pieces);
}

// Whether the device under test is the one that answers for `unit`. Its own count of requests can prove it.
Truth is_same_device(Bench& bench, Unit unit, const Heard& heard) {
  Session& session = bench.session;
  if (session.guard.is_disposable() || heard.unit == session.unit()) return Truth::kYes;
  for (const Counter& counter : bench.profile.counters) {
    const auto counting = [&](Traffic traffic) { return counter.counting[static_cast<std::size_t>(traffic)]; };
    if (counting(Traffic::kServed) != Counting::kCounts || counting(Traffic::kForeign) != Counting::kIgnores ||
        shower_of(bench, counter.cell) == nullptr)
      continue;
    constexpr int kFrames = 20;
    const int before = bench.device.look_at(counter.cell).value_or(0);
    for (int frame = 0; frame < kFrames; ++frame) session.peek(unit, session.probe, false);
    return truth_of(static_cast<std::uint16_t>(bench.device.look_at(counter.cell).value_or(0) - before) >= kFrames);
  }
  for (const Pdu& request : tempting_requests(bench)) {
    if (!same_bytes(session.peek(session.unit(), request, true).pdu, session.peek(unit, request, false).pdu))
      return Truth::kNo;
  }
  // A twin is possible, but hardly at an address that no device may have.
  return unit.value > bench.profile.line.last_unit.value ? Truth::kYes : Truth::kMaybe;
}

// Addresses that a careless comparison takes for the device's own, and the reserved ones.
void similar_units(Bench& bench) {
  Session& session = bench.session;
  const unsigned own = session.unit().value;
  std::set<unsigned> units{own ^ 0x80U, 0xFF};
  if (session.guard.is_disposable()) units.insert({own ^ 0x01U, own ^ 0x10U, own + 1, 247});
  // Vendors like to make one of the reserved addresses stand for any unit.
  for (unsigned reserved = kLastStandardUnit.value + 1; reserved < 0xFF; ++reserved) units.insert(reserved);
  for (const unsigned value : units) {
    const Unit unit{low_byte(value)};
    if (unit == session.unit() || unit == kBroadcast) continue;
    const Heard heard =
        session.peek(unit, session.probe, false, value == 0xFF ? std::nullopt : std::optional{session.short_silence()});
    if (heard.kind != Heard::Kind::kFrame) continue;
    const Evidence evidence = session.evidence;
    const Truth is_same = is_same_device(bench, unit, heard);
    session.evidence.restore(evidence);
    session.evidence.keep_last(1);
    if (is_same == Truth::kYes)
      bench.report(fmt::format("the device answers for unit {} too", unit.value), Proof::kSeenOnce);
    if (is_same == Truth::kMaybe) {
      bench.report(
          fmt::format(
              "unit {} answers exactly as this device does; if no twin is there, the device is answering for it",
              unit.value),
          Proof::kSeenOnce, Severity::kWarn);
    }
  }
  session.expect_alive(bench.rule);
}

void after_unanswered_request(Bench& bench) {
  expect_recovery(bench, {for_another_unit(bench.session, absent_unit(bench), bench.session.probe)});
}

// We play both the master and the other slave.
void foreign_replies(Bench& bench) {
  const Session& session = bench.session;
  const Unit absent = absent_unit(bench);
  for (const std::uint16_t count : std::to_array<std::uint16_t>({3, 1, 115})) {
    Pdu data;
    for (std::uint16_t index = 1; index <= count; ++index) data.word(index % 4 + 1U);
    const Pdu reply = encode(Reply{Function::kReadHolding, CountedData{data}});
    expect_recovery(bench, {for_another_unit(session, absent, read_request(Table::kHolding, Extent{Address{0}, count})),
                            session.piece(absent, reply, fmt::format("the reply of unit {}", absent.value))});
  }
}

void foreign_exception(Bench& bench) {
  const Session& session = bench.session;
  session.require({Level::kIrreversible, "it sends an unknown or a programming function code"});
  const Unit absent = absent_unit(bench);
  const Pdu refusal = encode(Reply{static_cast<Function>(session.probe[0]), Refusal{ExceptionCode::kIllegalAddress}});
  expect_recovery(bench, {for_another_unit(session, absent, session.probe),
                          session.piece(absent, refusal, fmt::format("the exception of unit {}", absent.value))});
}

void broadcast_reads(Bench& bench) {
  Session& session = bench.session;
  session.require({Level::kDisruptive, "it sends a broadcast"});
  std::vector<Pdu> requests = refused_reads(bench);
  for (const Function function : working_reads(bench)) requests.push_back(sample_request(bench, function));
  for (const Pdu& request : requests) {
    session.broadcast(request, bench.rule);
    session.expect_alive(bench.rule);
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
