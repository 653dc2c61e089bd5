// Bytes that make no frame. They cast doubt on what is near them, and blame a slave only by coming again and again.

#include <utility>

#include "conformance/capture/exchange_matcher.h"
#include "conformance/capture/fingerprint.h"
#include "conformance/verdict/frame_rules.h"
#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// The unit and the PDU, taking the rest for a header or a checksum that is wrong. Empty if that leaves too little.
ByteString contents_of(const CaptureEvent& damage) {
  const Bytes wire = damage.wire;
  if (damage.mode == Mode::kAscii) {
    ByteString bytes = from_hex(std::string{wire.begin(), wire.end()}).value_or(ByteString{});
    bytes.resize(bytes.size() < 3 ? 0 : bytes.size() - 1);
    return bytes;
  }
  if (damage.mode == Mode::kTcp)
    return wire.size() > kMbapBeforeUnit + 1 ? copy_of(wire.subspan(kMbapBeforeUnit)) : ByteString{};
  return wire.size() >= kMinRtuFrame ? copy_of(wire.first(wire.size() - 2)) : ByteString{};
}

// A log that cuts long lines short must not count, so it must have the length that it announces.
std::optional<SeenFrame> whole_but_corrupted(const CaptureEvent& damage, Sender sender) {
  if (damage.sender.value_or(sender) != sender || damage.wire.size() > kMaxAsciiFrame) return std::nullopt;
  const ByteString contents = contents_of(damage);
  if (contents.empty()) return std::nullopt;
  const Bytes pdu = Bytes{contents}.subspan(1);
  if ((sender == Sender::kMaster ? announced_request_length(pdu) : announced_reply_length(pdu)) != pdu.size() ||
      pdu.size() > kMaxPdu)
    return std::nullopt;
  CaptureEvent mended = damage;
  mended.frame = {Unit{contents[0]}, pdu};
  return SeenFrame{mended};
}

// As a line's driver or a logger's buffer adds. No frame is hidden in it.
bool is_padding(Bytes wire) {
  return std::all_of(wire.begin(), wire.end(), [](std::uint8_t byte) { return byte == 0 || byte == 0xFF; });
}

}  // namespace

void ExchangeMatcher::see_damage(const CaptureEvent& event) {
  ++(event.kind == CaptureEvent::Kind::kDamage ? frames_.damaged : gaps_);
  if (event.kind == CaptureEvent::Kind::kDamage && is_padding(event.wire)) return;
  results_.forget_values();
  corrupted_request_.reset();
  if (const auto request = event.transaction ? std::nullopt : whole_but_corrupted(event, Sender::kMaster)) {
    corrupted_request_ = {{std::string{event.server}, request->unit.value}, *request, fingerprint_of(event.wire)};
  }
  for (auto item = waiting_.lower_bound({event.connection, 0});
       item != waiting_.end() && item->first.first == event.connection; ++item) {
    Waiting& waiting = item->second;
    if (waiting.echo || std::exchange(waiting.is_doubtful, true)) continue;
    if (item->first.second == event.transaction.value_or(0)) see_corrupted_reply(waiting, event);
  }
}

void ExchangeMatcher::see_corrupted_reply(const Waiting& waiting, const CaptureEvent& event) {
  History* history = history_of(waiting.key);
  const auto reply = whole_but_corrupted(event, Sender::kSlave);
  if (history == nullptr || !reply || !has_its_function(waiting.request, reply->unit, reply->pdu)) return;
  ++history->corrupted;
  Finding finding =
      make_finding({FindingKind::kDamaged}, {"A reply has a correct checksum.", "Serial Line V1.02, 2.5.1.2"},
                   describe(parse_request(waiting.request.pdu)) + ": every reply to this has ");
  if (event.transaction)
    finding.rule = {"A reply has protocol id 0, and its true length.", "Messaging on TCP/IP V1.0b, 3.1.3"};
  finding.message += event.transaction ? "a wrong protocol id or length in its header" : "a bad checksum";
  suspect(waiting, SeenFrame{event}, finding);
}

bool ExchangeMatcher::see_reply_to_damage(const CaptureEvent& event) {
  if (!corrupted_request_) return false;
  const Waiting corrupted = *std::exchange(corrupted_request_, std::nullopt);
  const SeenFrame reply{event};
  const bool is_a_reply = (event.sender ? event.sender : sender_by_shape(reply.pdu)) == Sender::kSlave;
  if (!is_a_reply || waiting_.contains({event.connection, 0}) ||
      !answers(corrupted.request.unit, corrupted.request.pdu, reply))
    return false;
  results_.forget_values();
  suspect(corrupted, reply,
          make_finding({FindingKind::kAnsweredDamage}, kBadChecksumIsIgnored,
                       describe(parse_request(corrupted.request.pdu)) +
                           ": it has the same wrong checksum each time, and is answered"));
  return true;
}

}  // namespace mbconform
