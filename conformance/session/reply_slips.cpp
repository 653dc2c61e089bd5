#include "conformance/session/reply_slips.h"

#include <fmt/format.h>

#include "core/base/hex.h"
#include "core/framing/checksum.h"
#include "core/framing/mbap.h"
#include "core/pdu/lengths.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

WireBytes low_byte_first(unsigned crc) { return WireBytes{}.byte(low_byte(crc)).byte(high_byte(crc)); }

Slip too_long(std::size_t size, std::size_t most, std::string_view units) {
  return {kTooLongSlip, fmt::format("it is too long for a frame: {} {}, and the most is {}", size, units, most), true};
}

// `body` is a unit and a PDU, and `tail` all that came after them.
std::optional<Slip> slip_in_crc(Bytes body, Bytes tail) {
  const std::uint16_t crc = crc16(body);
  const WireBytes right = low_byte_first(crc);
  const WireBytes frame = WireBytes{body}.append(right);
  // A CRC is linear, so this takes the start value out of it.
  const unsigned from_zero = crc ^ crc16(WireBytes{}.fill(body.size(), 0));
  const std::initializer_list<std::tuple<WireBytes, std::string_view, std::string_view>> slips{
      {{}, "no checksum", "its CRC is missing"},
      {WireBytes{right}.truncate(1), "half a checksum", "the second byte of its CRC is missing"},
      {WireBytes{}.word(crc), "byte order", "the bytes of its CRC are swapped; the byte order must be low byte first"},
      {low_byte_first(from_zero), "checksum start", "its CRC starts from 0000, and must start from FFFF"},
      {low_byte_first(crc16(body.subspan(1))), "checksum without unit", "its CRC leaves out the unit"},
      {low_byte_first(crc ^ 0xFFFFU), "inverted checksum", "its CRC is inverted"},
      {low_byte_first(0), "unset checksum", "its CRC is 00 00, as if it were never computed"},
      {WireBytes{right}.append(right), "doubled checksum", "its CRC is sent twice"},
      {WireBytes{right}.word(0), "doubled checksum", "its CRC is appended twice, which gives 00 00 after the first"},
      {WireBytes{right}.byte(kCarriageReturn).byte(kLineFeed), "delimiter",
       "it ends with CR LF, which only an ASCII frame has"},
      {WireBytes{right}.append(frame), "sent twice", "the whole reply is sent twice"}};
  if (same_bytes(tail, right)) return std::nullopt;
  for (const auto& [bytes, name, text] : slips) {
    // A checksum that is missing or unset vouches for nothing.
    const bool is_vouched_for = tail.size() >= 2 && !same_bytes(tail, low_byte_first(0));
    if (same_bytes(tail, bytes)) return Slip{name, std::string{text}, false, copy_of(is_vouched_for ? body : Bytes{})};
  }
  return std::nullopt;
}

std::optional<Slip> find_rtu_slip(Bytes received, Bytes sent) {
  if (received.size() < 3 || sent.size() < kMinRtuFrame || received[0] != sent[0] ||
      !is_same_function(received[1], sent[1]))
    return std::nullopt;
  const std::size_t length = 1 + announced_reply_length(received.subspan(1)).value_or(sent.size() - 3);
  auto slip = length <= received.size() ? slip_in_crc(received.first(length), received.subspan(length)) : std::nullopt;
  if (slip || received.size() <= kMaxRtuFrame || crc16(received) != 0) return slip;
  return too_long(received.size(), kMaxRtuFrame, "bytes with a right CRC");
}

// `bytes` are what the digits say, the last of which should be the LRC.
std::optional<Slip> slip_in_lrc(Bytes bytes, std::string_view digits) {
  if (announced_reply_length(bytes.subspan(1)) == bytes.size() - 1) return Slip{"no checksum", "its LRC is missing"};
  if (crc16(bytes) == 0) return Slip{"wrong checksum", "it ends with a CRC, where an ASCII frame has an LRC"};
  const std::uint8_t right = lrc(bytes.first(bytes.size() - 1));
  if (bytes.back() == right) return std::nullopt;
  const ByteString body = copy_of(bytes.first(bytes.size() - 1));
  if (bytes.back() == low_byte(0U - right))
    return Slip{"plain sum", "its LRC is the plain sum, and must be the sum's two's complement", false, body};
  if (bytes.back() == low_byte(right - 1U)) {
    return Slip{"inverted checksum", "its LRC is the sum's ones' complement, and must be its two's complement", false,
                body};
  }
  if (bytes.back() == lrc(ByteString{digits.begin(), digits.end() - 2})) {
    return Slip{"checksum of digits", "its LRC is computed over the hex digits, and must be over the bytes", false,
                body};
  }
  return std::nullopt;
}

std::optional<Slip> slip_in_ending(std::string_view ending, const ByteString& body) {
  if (ending == "\r\n") return std::nullopt;
  std::string names;
  for (const char character : ending.substr(0, 8)) names += character == '\r' ? " CR" : " LF";
  return Slip{
      "delimiter",
      ending.empty() ? "its CR LF is missing" : fmt::format("it ends with{}, and must end with one CR LF", names),
      false, body};
}

std::optional<Slip> find_ascii_slip(Bytes received, Bytes sent) {
  const std::string text{received.begin(), received.end()};
  const std::size_t colons = text.find_first_not_of(':');
  const std::size_t end = text.find_last_not_of("\r\n") + 1;
  if (colons >= end || sent.size() < 3) return std::nullopt;
  const std::string digits = text.substr(colons, end - colons);
  const bool is_hex =
      std::all_of(digits.begin(), digits.end(), [](char digit) { return hex_value(digit).has_value(); });
  const ByteString bytes = is_hex ? from_hex(digits).value_or(ByteString{}) : ByteString{};
  if (bytes.size() < 3 || !same_bytes(Bytes{bytes}.first(1),
                                      from_hex(std::string{sent.begin() + 1, sent.begin() + 3}).value_or(ByteString{})))
    return std::nullopt;
  if (lrc(bytes) != 0) return slip_in_lrc(bytes, digits);
  const ByteString body{bytes.begin(), bytes.end() - 1};
  if (colons != 1) return Slip{"colon", colons == 0 ? "its colon is missing" : "its colon is doubled", false, body};
  if (digits.find_first_of("abcdef") != std::string::npos)
    return Slip{"lower case", "its hex digits are in lower case, and must be in upper case", false, body};
  if (text.size() > kMaxAsciiFrame) return too_long(text.size(), kMaxAsciiFrame, "characters with a right LRC");
  return slip_in_ending(std::string_view{text}.substr(end), body);
}

std::optional<Slip> slip_in_length(unsigned field, Bytes received) {
  const std::size_t right = received.size() - kMbapBeforeUnit;
  if (field == right) {
    return received.size() > kMaxMbapFrame ? std::optional{too_long(received.size(), kMaxMbapFrame, "bytes")}
                                           : std::nullopt;
  }
  if (field == right - 2 && crc16(received.subspan(kMbapBeforeUnit)) == 0) {
    return Slip{"extra checksum", "a CRC follows it, and Modbus TCP has none", false,
                copy_of(received.subspan(kMbapBeforeUnit, field))};
  }
  // The PDU's own byte count must agree, or the fault may be in the PDU.
  if (announced_reply_length(received.subspan(kMbapBeforeUnit + 1)).value_or(right - 1) != right - 1)
    return std::nullopt;
  std::string_view why;
  if (field == received.size()) why = ": it counts the header too";
  if (field == right - 1) why = ": it leaves out the unit";
  if (field == (right << 8U & 0xFFFFU)) why = ": its bytes are swapped, and the byte order must be high byte first";
  return Slip{"length field", fmt::format("its length field says {}, but {} bytes follow{}", field, right, why), false,
              copy_of(received.subspan(kMbapBeforeUnit))};
}

std::optional<Slip> find_tcp_slip(Bytes received, Bytes sent) {
  if (sent.size() < kMbapBeforeUnit + 2) return std::nullopt;
  if (received.size() >= kMinRtuFrame && received[0] == sent[kMbapBeforeUnit] && crc16(received) == 0)
    return Slip{kNoHeaderSlip, "it is an RTU frame, with no MBAP header; try --rtu-over-tcp"};
  if (received.size() < kMbapBeforeUnit + 2) return std::nullopt;
  const MbapHeader header = MbapHeader::of(received).value();
  if (header.transaction == word_at(sent, 0)) return slip_in_length(header.length, received);
  if (received[0] != sent[1] || received[1] != sent[0]) {
    // Only the PDU can vouch for a reply with two wrong fields.
    const Bytes pdu = received.subspan(kMbapBeforeUnit + 1);
    const bool is_its_reply = is_same_function(pdu[0], sent[kMbapBeforeUnit + 1]) &&
                              announced_reply_length(pdu).value_or(sent.size() - kMbapBeforeUnit - 1) == pdu.size();
    std::optional<Slip> slip = is_its_reply ? slip_in_length(header.length, received) : std::nullopt;
    if (slip)
      slip->text += fmt::format("; and its transaction id is {:04X}, not {:04X}", header.transaction, word_at(sent, 0));
    return slip;
  }
  return Slip{"byte order", fmt::format("its transaction id is {:04X}, not {:04X}: the bytes are swapped",
                                        header.transaction, word_at(sent, 0))};
}

}  // namespace

std::optional<Slip> find_slip(Bytes received, Mode mode, Bytes sent) {
  if (mode == Mode::kRtu) return find_rtu_slip(received, sent);
  return mode == Mode::kAscii ? find_ascii_slip(received, sent) : find_tcp_slip(received, sent);
}

}  // namespace mbconform
