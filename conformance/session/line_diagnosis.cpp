#include "conformance/session/line_diagnosis.h"

#include <fmt/format.h>

#include "conformance/session/find_reply.h"
#include "core/base/hex.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/pdu/describe.h"
#include "core/pdu/lengths.h"
#include "core/pdu/reply.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool is_text_byte(std::uint8_t byte) { return (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n'; }

// So many letters in a row are no accident of noise or of data.
bool reads_as_words(Bytes bytes) {
  constexpr std::size_t kLeastLength = 5;
  const auto is_no_hex_letter = [](std::uint8_t byte) { return std::isalpha(byte) != 0 && std::isxdigit(byte) == 0; };
  return bytes.size() >= kLeastLength && std::all_of(bytes.begin(), bytes.end(), is_text_byte) &&
         std::count_if(bytes.begin(), bytes.end(), is_no_hex_letter) >= 2;
}

// A run of text without which the bytes are nothing, or one sound frame.
Bytes text_beside_a_frame(Bytes bytes, Mode mode, Bytes sent) {
  const auto explains_all = [&](std::size_t first, std::size_t end) {
    const WireBytes rest = WireBytes{bytes.first(first)}.append(bytes.subspan(end));
    Reception reception;
    find_reply(rest,
               {.mode = mode,
                .request_length = sent.size(),
                .transaction = sent.size() < 2 ? std::uint16_t{0} : word_at(sent, 0)},
               reception);
    return reception.is_frame() || (rest.empty() && (mode != Mode::kAscii || bytes.front() != kAsciiStart));
  };
  if (mode == Mode::kAscii) {
    // The framer ignores whatever comes before a colon, so only text alone, or after the frame, can be left.
    const std::size_t first =
        bytes.front() == kAsciiStart
            ? static_cast<std::size_t>(std::find(bytes.begin(), bytes.end(), kLineFeed) - bytes.begin()) + 1
            : 0;
    return first < bytes.size() && reads_as_words(bytes.subspan(first)) && explains_all(first, bytes.size())
               ? bytes.subspan(first)
               : Bytes{};
  }
  // The frame's own bytes beside the text may look like text too.
  constexpr std::size_t kMostOwnBytes = 6;
  for (auto run = bytes.begin(); (run = std::find_if(run, bytes.end(), is_text_byte)) != bytes.end();) {
    const auto first = static_cast<std::size_t>(run - bytes.begin());
    run = std::find_if_not(run, bytes.end(), is_text_byte);
    const auto end = static_cast<std::size_t>(run - bytes.begin());
    for (std::size_t trim = 0; trim < kMostOwnBytes * kMostOwnBytes; ++trim) {
      const std::size_t head = trim / kMostOwnBytes;
      const std::size_t tail = trim % kMostOwnBytes;
      const Bytes text = head + tail < end - first ? bytes.subspan(first + head, end - first - head - tail) : Bytes{};
      if (reads_as_words(text) && explains_all(first + head, end - tail)) return text;
    }
  }
  return {};
}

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

  const std::string text{std::find_if_not(bytes.rbegin(), bytes.rend(), is_text_byte).base(), bytes.end()};
  if (text.find('\r', text.find("AT")) == std::string::npos) return "";
  return R"(a program is sending modem commands on this port, probably ModemManager; give the adapter ENV{ID_MM_DEVICE_IGNORE}="1" in a udev rule)";
}

std::string sign_of_foreign_text(Bytes bytes, Mode mode, Bytes sent, Medium medium) {
  constexpr std::size_t kMostShown = 40;
  const Bytes text = bytes.empty() ? Bytes{} : text_beside_a_frame(bytes, mode, sent);
  if (text.empty()) return "";
  const Bytes shown = text.first(std::min(text.size(), kMostShown));
  return fmt::format(
      R"(it has the text "{}" ({}), which is not Modbus. Either something else is talking, such as {}, or the device itself prints it)",
      printable(std::string{shown.begin(), shown.end()}), to_hex(shown),
      medium == Medium::kNetwork ? "a serial device server with a heartbeat or a registration packet"
                                 : "another device or a program on the line");
}

std::string sign_of_chatter(Bytes bytes, Bytes chatter) {
  if (chatter.empty() || bytes.size() < chatter.size() ||
      !(same_bytes(bytes.first(chatter.size()), chatter) || same_bytes(bytes.last(chatter.size()), chatter)))
    return "";
  return fmt::format(
      "it has the bytes {}, which also arrive when no request has been sent. Either something else is talking, such as "
      "a serial device server "
      "with a heartbeat, or the device sends them by itself",
      to_hex(chatter));
}

std::string suspects_on(const Link& link, Mode mode) {
  if (mode == Mode::kTcp) return "the network, a gateway, another client or a busy host";
  if (link.medium() == Medium::kPseudoTerminal) return "a busy host, or another program on the pseudo-terminal";
  return fmt::format("{}the line (noise, termination, another master) or a busy host",
                     link.medium() == Medium::kNetwork ? "the serial device server, " : "");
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
           "A second receiver on the bus would show which";
  }
  return "";
}

}  // namespace mbconform
