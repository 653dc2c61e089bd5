#include "conformance/session/line_diagnosis.h"

#include <fmt/core.h>

#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/pdu/describe.h"
#include "core/pdu/lengths.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

// `received` is all that came, and `sent` all that it may answer.
bool is_foreign(const Frame& frame, Mode mode, Bytes received, Bytes sent, const RecentFunctions& recent) {
  const Request request = parse_request(frame.pdu);
  if (request.fit != Fit::kExact) return false;
  const WireBytes wire = encode_frame(mode, frame);
  if (write_extent(request)) {
    // A faulty device may echo a write of ours wrongly, or late.
    const std::size_t width = mode == Mode::kRtu ? 1 : 2;
    const Bytes fields = wire.view().subspan(3 * width - 1, 4 * width);
    return std::count(recent.begin(), recent.end(), request.function) == 0 && !contains_bytes(sent, fields);
  }
  if (!std::holds_alternative<Extent>(request.body) || parse_reply(frame.pdu).fit == Fit::kExact) return false;
  // A sound reply with a stray 00 after it has a good CRC too.
  if (wire.view().back() == 0 && announced_reply_length(frame.pdu) == frame.pdu.size() - 1) return false;
  // A faulty device's reply, a byte too long or too short, has the length of a request.
  const bool is_a_bad_reply =
      received.size() <= wire.size() + 1 && contains_bytes(sent, wire.view().first(mode == Mode::kRtu ? 2 : 5));
  return !contains_bytes(sent, wire) && !is_a_bad_reply;
}

// Without its data, which may be a password.
std::string foreign_request_in(Bytes bytes, Mode mode, Bytes sent, const RecentFunctions& recent) {
  AsciiFramer framer;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::optional<FrameEvent> event;
    if (mode == Mode::kAscii) event = framer.on_byte(bytes[at], Instant{});
    const std::size_t length = announced_request_length(bytes.subspan(at + 1)).value_or(bytes.size()) + 3;
    if (mode == Mode::kRtu && at + length <= bytes.size()) event = open_rtu_frame(bytes.subspan(at, length));
    const Frame* frame = event ? std::get_if<Frame>(&*event) : nullptr;
    if (frame != nullptr && is_foreign(*frame, mode, bytes, sent, recent))
      return fmt::format("unit {}: {}", frame->unit.value, describe(parse_request(frame->pdu)));
  }
  return "";
}

}  // namespace

std::string sign_of_another_master(Bytes bytes, Mode mode, Bytes sent, const RecentFunctions& recent) {
  if (const std::string request = foreign_request_in(bytes, mode, sent, recent); !request.empty())
    return fmt::format("another master is polling this bus ({}); stop it, or take the device off that bus", request);
  const auto is_text = [](std::uint8_t c) { return (c >= ' ' && c <= '~') || c == '\r' || c == '\n'; };
  const std::string text{std::find_if_not(bytes.rbegin(), bytes.rend(), is_text).base(), bytes.end()};
  if (text.find('\r', text.find("AT")) == std::string::npos) return "";
  return R"(a program is sending modem commands on this port, probably ModemManager; give the adapter ENV{ID_MM_DEVICE_IGNORE}="1" in a udev rule)";
}

std::string sign_of_a_clipped_reply(Bytes bytes, Mode mode, Bytes sent) {
  if (mode != Mode::kRtu || sent.size() < kMinRtuFrame) return "";
  const auto is_a_reply = [&](std::uint8_t function, std::size_t garbled) {
    return bytes.size() >= garbled + 3 &&
           crc16(WireBytes{}.byte(sent[0]).byte(function).append(bytes.subspan(garbled))) == 0;
  };
  for (std::size_t garbled = 0; garbled <= 2; ++garbled) {
    if (!is_a_reply(sent[1], garbled) && !is_a_reply(sent[1] | kExceptionBit, garbled)) continue;
    return "its start is lost or garbled. Either the adapter's driver stays on too long after a request (use an "
           "adapter that switches direction by itself, or --rs485), or the device replies sooner than 3.5 characters. "
           "A second receiver on the bus would settle it";
  }
  return "";
}

}  // namespace mbconform
