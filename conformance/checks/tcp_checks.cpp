// Modbus TCP: the MBAP header, and the connection.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

enum HeaderField : std::size_t { kTransaction = 0, kProtocol = 2, kLength = 4 };

Piece with_field(const Session& session, Bytes request, HeaderField field, unsigned value, std::string meaning) {
  Piece piece = session.piece(session.unit(), request, std::move(meaning));
  piece.bytes[field] = high_byte(value);
  piece.bytes[field + 1] = low_byte(value);
  return piece;
}

// Whatever became of the old connection, a new one must work.
void expect_new_connection_works(Bench& bench) {
  if (!bench.session.link.reconnect()) throw LinkError{"the link was lost: the server takes no new connection"};
  bench.session.expect_alive(bench.rule);
}

void transaction_ids(Bench& bench) {
  std::vector<Pdu> requests = refused_reads(bench);
  requests.push_back(bench.session.probe);
  for (const Pdu& request : requests) {
    for (const unsigned id : {0x0000U, 0xFFFFU, 0x8001U, 0x0100U, 0x0100U}) {
      const Piece piece =
          with_field(bench.session, request, kTransaction, id, fmt::format("a request with transaction id {:04X}", id));
      bench.session.expect({&piece, 1}, request, {.pass = {Answer::served()}, .rule = bench.rule}, Proof::kSeenOnce);
    }
  }
}

void other_protocol(Bench& bench) {
  for (const unsigned protocol : {0x0001U, 0x0100U}) {
    bench.session.expect_silence(with_field(bench.session, bench.session.probe, kProtocol, protocol,
                                            fmt::format("a request with protocol id {:04X}", protocol)),
                                 bench.rule);
    expect_new_connection_works(bench);
  }
}

void bad_lengths(Bench& bench) {
  Session& session = bench.session;
  const auto right = static_cast<unsigned>(1 + session.probe.size());
  for (const unsigned length : {0U, 1U, right - 1, right + 1, 255U, 0xFFFFU}) {
    const Heard heard = session.send_unjudged(
        with_field(session, session.probe, kLength, length,
                   fmt::format("a request of {} bytes whose length field says {}", right, length)));
    if (heard.kind == Heard::Kind::kFrame && Answer::of(heard.pdu).is_served()) {
      session.evidence.keep_last(1);
      bench.report(fmt::format("a request whose length field says {}, not {}, is served", length, right),
                   Proof::kSeenOnce);
    }
    expect_new_connection_works(bench);
  }
}

// Inside the header, and inside the PDU.
void split_request(Bench& bench) {
  for (const std::size_t tail : {std::size_t{1}, bench.session.probe.size() + 1}) {
    expect_of_probe(bench, split_probe(bench.session, tail, 100ms), {Answer::served()});
  }
}

void pipelined_requests(Bench& bench) {
  Session& session = bench.session;
  Piece both{.meaning = "two requests in one segment"};
  std::set<std::uint16_t> due;
  for (int count = 0; count < 2; ++count) {
    const WireBytes frame = session.piece(session.unit(), session.probe).bytes;
    due.insert(word_at(frame, 0));
    both.bytes.append(frame);
  }
  WireBytes replies = session.send_unjudged(both).raw;
  replies.append(session.wire.listen(session.timeout()).raw);
  MbapFramer framer;
  for (const std::uint8_t byte : replies.view()) {
    const auto event = framer.on_byte(byte);
    if (event && (!std::holds_alternative<Frame>(*event) || due.erase(framer.transaction()) == 0)) {
      bench.report("a reply to two requests in one segment is damaged, or has neither's transaction id",
                   Proof::kSeenOnce);
    }
  }
  if (!due.empty()) {
    bench.report(fmt::format("{} of two requests in one segment got no reply", due.size()), Proof::kDoubt,
                 Severity::kWarn);
  }
  expect_new_connection_works(bench);
}

// A gateway passes these on, or answers for the absent unit, so only a reply's own unit can be judged.
void other_unit_ids(Bench& bench) {
  for (const Unit unit : {Unit{0xFF}, Unit{94}}) {
    const Heard heard = bench.session.peek(unit, bench.session.probe, false);
    if (heard.kind == Heard::Kind::kSilence || (heard.kind == Heard::Kind::kFrame && heard.unit == unit)) continue;
    bench.report(fmt::format("the reply to a request for unit {} {}", unit.value,
                             heard.kind == Heard::Kind::kFrame ? fmt::format("has unit {}", heard.unit.value)
                                                               : "is damaged: " + heard.damage),
                 Proof::kSeenOnce);
  }
  bench.session.expect_alive(bench.rule);
}

void stays_open(Bench& bench) {
  Session& session = bench.session;
  session.expect_alive(bench.rule);
  const std::size_t before = session.link.connections();
  session.wait(500ms);
  session.expect_alive(bench.rule);
  if (session.link.connections() != before)
    bench.report("the server closed the connection within half a second of a reply", Proof::kDoubt, Severity::kWarn);
}

}  // namespace

void add_tcp_checks(const Profile& /*profile*/, Checks& checks) {
  const auto rule = [](const char* text, const char* sections) {
    return Rule{text, std::string{"Messaging on TCP/IP V1.0b, "} + sections};
  };
  checks.insert(
      checks.end(),
      {{"tcp.transaction-ids",
        rule("Every reply, an exception too, copies its request's transaction id.", "3.1.3 and 4.4.2.5"),
        transaction_ids},
       {"tcp.other-protocol", rule("A request whose protocol id is not 0000 gets no reply.", "4.4.2.2"),
        other_protocol},
       {"tcp.bad-lengths",
        rule("The length field says where a request ends; a wrong one is not served, and a new connection works.",
             "3.1.2 and 4.4.2.2"),
        bad_lengths},
       {"tcp.split-request", rule("A request that comes in several segments is put together, and served.", "3.1.2"),
        split_request},
       {"tcp.pipelined-requests",
        rule("Several outstanding requests each get a reply, with their own transaction ids.", "4.2.1.1 and 4.4.2.1"),
        pipelined_requests},
       {"tcp.other-unit-ids", rule("A reply copies its request's unit id.", "3.1.3 and 4.4.2.5"), other_unit_ids},
       {"tcp.stays-open", rule("A connection should stay open between requests.", "4.2.1.1"), stays_open}});
}

}  // namespace mbconform
