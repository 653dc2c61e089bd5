// Modbus TCP: the MBAP header, and the connection.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/verdict/attribution.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

enum HeaderField : std::size_t { kTransaction = 0, kProtocol = 2, kLength = 4 };

TxSegment with_field(const CheckContext& context, Bytes request, HeaderField field, unsigned value,
                     std::string meaning) {
  TxSegment segment = context.transport.frame(request, std::move(meaning));
  segment.bytes[field] = high_byte(value);
  segment.bytes[field + 1] = low_byte(value);
  return segment;
}

// Whatever became of the old connection, a new one must work.
void expect_new_connection_works(CheckContext& context) {
  context.transport.connection().renew();
  context.session.expect_alive(context.rule);
}

// Sends a frame that should get no reply, and leaves its connection open while the run goes on with another. Returns
// false if that cannot show the silence, so that the frame must be sent again and waited for.
bool leave_unanswered(CheckContext& context, const TxSegment& segment,
                      const std::function<bool(const Reception&)>& is_fine) {
  constexpr Duration kMoment = 10ms;
  OpenSilences& silences = context.transport.open_silences();
  if (!silences.may_open(OpenSilences::Kind::kSetAside) || context.timing.connect_delay() > 0s) return false;
  const Reception reception = context.transport.transact({&segment, 1}, {}, {Answer::silence()}, kMoment).reception;
  const bool is_open = reception.is_silence() && !reception.was_closed && !reception.is_gateway_silence;
  if (is_open) silences.open(OpenSilences::Kind::kSetAside, context.link.now() + context.timing.silence());
  context.transport.connection().renew();
  // A server that is held up by the frame would not look at the next ones in time.
  const bool goes_on =
      context.transport.send(context.probe, Expecting::kReply, context.timing.short_silence()).answers(context.probe);
  if (!goes_on && is_open) silences.withdraw_last();
  if (!goes_on) context.recovery.find_device_again();
  return goes_on && (reception.is_silence() || is_fine(reception));
}

void transaction_ids(CheckContext& context) {
  std::vector<Pdu> requests = refused_reads(context);
  requests.push_back(context.probe);
  for (const Pdu& request : requests) {
    for (const unsigned id : {0x0000U, 0xFFFFU, 0x8001U, 0x0100U, 0x0100U}) {
      const TxSegment segment =
          with_field(context, request, kTransaction, id, fmt::format("a request with transaction id {:04X}", id));
      context.step([&] {
        context.session.expect({&segment, 1}, request, {.pass = {Answer::served()}, .rule = context.rule},
                               Attribution::kDevice);
      });
    }
  }
}

void other_protocol(CheckContext& context) {
  for (const unsigned protocol : {0x0001U, 0x0100U}) {
    const auto segment = [&] {
      return with_field(context, context.probe, kProtocol, protocol,
                        fmt::format("a request with protocol id {:04X}", protocol));
    };
    context.step([&] {
      if (leave_unanswered(context, segment(), [](const Reception&) { return false; })) return;
      context.session.expect_silence(segment(), context.rule);
      expect_new_connection_works(context);
    });
  }
}

void bad_lengths(CheckContext& context) {
  const auto right = static_cast<unsigned>(1 + context.probe.size());
  const auto is_not_served = [](const Reception& reception) {
    return !reception.has_pdu() || !Answer::of(reception.pdu).is_served();
  };
  for (const unsigned length : {0U, 1U, right - 1, right + 1, 255U, 0xFFFFU}) {
    const auto segment = [&] {
      return with_field(context, context.probe, kLength, length,
                        fmt::format("a request of {} bytes whose length field says {}", right, length));
    };
    context.step([&] {
      if (leave_unanswered(context, segment(), is_not_served)) return;
      if (!is_not_served(context.transport.send_bytes(segment()))) {
        context.transport.evidence().keep_last(1);
        Violation violation =
            context.own_violation(fmt::format("a request whose length field says {}, not {}, is served", length, right),
                                  Attribution::kDevice);
        // By its length field, this is a request that is cut short.
        if (length == right - 1) {
          violation.stimulus.request = {.function = Function{context.probe[0]},
                                        .doubts = situations_of({Situation::kShortRequest})};
        }
        context.session.raise(std::move(violation));
      }
      expect_new_connection_works(context);
    });
  }
}

// Inside the header, and inside the PDU.
void split_request(CheckContext& context) {
  for (const std::size_t tail : {std::size_t{1}, context.probe.size() + 1}) {
    expect_of_probe(context, split_probe(context, tail, 100ms), {Answer::served()});
  }
}

// A fault that every reply has would be taken for that of the check's own rule.
void require_none_of(CheckContext& context, FindingKind kind) {
  const std::optional<Violation> violation = context.session.try_ask(context.probe);
  if (violation && violation->kind() == kind) throw CheckFailed{*violation};
}

void pipelined_requests(CheckContext& context) {
  require_none_of(context, FindingKind::kDamaged);
  TxSegment both{.meaning = "two requests in one segment"};
  std::set<std::uint16_t> due;
  for (int count = 0; count < 2; ++count) {
    const WireBytes frame = context.transport.frame(context.probe).bytes;
    due.insert(word_at(frame, 0));
    both.bytes.append(frame);
  }
  WireBytes replies =
      context.transport.transact({&both, 1}, {}, {Answer::served()}, context.timing.silence()).reception.raw;

  const auto has_both = [&] {
    const auto first = MbapHeader::of(replies);
    return first && replies.size() >= 2 * first->frame_size();
  };
  for (const Instant end = context.link.now() + context.timing.timeout();
       !has_both() && !replies.full() && !context.link.closing() &&
       context.transport.wire().receive_more(replies, end);) {
  }
  const std::set<std::uint16_t> asked = due;
  MbapFramer framer;
  for (const std::uint8_t byte : replies.view()) {
    const auto event = framer.on_byte(byte);
    // A reply that comes twice is reported once for the whole run.
    if (event && (!std::holds_alternative<Frame>(*event) ||
                  (due.erase(framer.transaction()) == 0 && !asked.contains(framer.transaction())))) {
      context.report("a reply to two requests in one segment is damaged, or has neither's transaction id",
                     Attribution::kDevice);
    }
  }
  if (!due.empty()) {
    context.report(fmt::format("{} of two requests in one segment got no reply", due.size()),
                   Attribution::kDeviceOrChance, Severity::kWarn);
  }
  expect_new_connection_works(context);
}

// A gateway passes these on, or answers for the absent unit, so only a reply's own unit can be judged.
void other_unit_ids(CheckContext& context) {
  require_none_of(context, FindingKind::kWrongUnit);
  for (const Unit unit : {Unit{0xFF}, Unit{94}}) {
    const auto has_that_unit = [&](const Reception& reception) {
      return reception.has_pdu() && reception.unit == unit;
    };
    const std::string meaning = fmt::format("a request for unit {}", unit.value);
    if (unit == context.transport.unit() ||
        leave_unanswered(context, context.transport.frame(unit, context.probe, meaning), has_that_unit))
      continue;
    const Reception reception = context.transport.send(unit, context.probe, Expecting::kSilence);
    // A gateway may still be waiting for that unit. The probe queues behind it, and shows how long that takes.
    if (reception.is_silence() && !reception.is_gateway_silence) context.session.expect_alive(context.rule);
    if (reception.is_silence() || has_that_unit(reception)) continue;
    context.report(fmt::format("the reply to a request for unit {} {}", unit.value,
                               reception.has_pdu() ? fmt::format("has unit {}", reception.unit.value)
                                                   : "is damaged: " + reception.damage),
                   attribution_of(reception));
  }
  context.session.expect_alive(context.rule);
}

void stays_open(CheckContext& context) {
  constexpr Duration kIdleTime = 500ms;
  context.session.expect_alive(context.rule);
  OpenSilences& silences = context.transport.open_silences();
  // If it is closed after all, the check is run again, and waits.
  if (silences.may_open(OpenSilences::Kind::kSetAside) && context.transport.connection().will_be_kept()) {
    silences.open(OpenSilences::Kind::kSetAside, context.link.now() + kIdleTime);
    return expect_new_connection_works(context);
  }
  const std::size_t before = context.link.connections();
  context.transport.wait(kIdleTime);
  context.session.expect_alive(context.rule);
  if (context.link.connections() != before) {
    context.report("the server closed the connection within half a second of a reply", Attribution::kDeviceOrChance,
                   Severity::kWarn);
  }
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
