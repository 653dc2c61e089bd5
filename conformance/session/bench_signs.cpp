#include "conformance/session/bench_signs.h"

#include <fmt/core.h>

#include "core/base/hex.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

// A write could be a faulty device's echo, but no reply looks like this.
bool is_a_read_request(const Frame& frame) {
  const Request request = parse_request(frame.pdu);
  return std::holds_alternative<Extent>(request.body) && request.fit == Fit::kExact &&
         parse_reply(frame.pdu).fit != Fit::kExact;
}

std::optional<WireBytes> foreign_request_in(Bytes bytes, Mode mode, Bytes sent) {
  constexpr std::size_t kRtuRead = 8;
  AsciiFramer framer;
  for (std::size_t end = 1; end <= bytes.size(); ++end) {
    std::optional<FrameEvent> event;
    if (mode == Mode::kAscii) event = framer.on_byte(bytes[end - 1], Instant{});
    if (mode == Mode::kRtu && end >= kRtuRead) event = open_rtu_frame(bytes.first(end).last(kRtuRead));
    const Frame* frame = event ? std::get_if<Frame>(&*event) : nullptr;
    if (frame == nullptr || !is_a_read_request(*frame)) continue;
    const WireBytes wire = encode_frame(mode, *frame);
    const bool is_ours = std::search(sent.begin(), sent.end(), wire.view().begin(), wire.view().end()) != sent.end();
    // A faulty device's reply, a byte too long or too short, has the length of a request.
    const Bytes start = wire.view().first(mode == Mode::kRtu ? 2 : 5);
    const bool is_a_bad_reply = bytes.size() <= wire.size() + 1 &&
                                std::search(sent.begin(), sent.end(), start.begin(), start.end()) != sent.end();
    if (!is_ours && !is_a_bad_reply) return encode_frame(Mode::kRtu, *frame);
  }
  return std::nullopt;
}

}  // namespace

std::string sign_of_another_master(Bytes bytes, Mode mode, Bytes sent) {
  if (const auto request = foreign_request_in(bytes, mode, sent)) {
    return fmt::format("another master is polling this bus ({}); stop it, or take the device off that bus",
                       to_hex(*request));
  }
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
