#include <fmt/format.h>

#include "conformance/cli/commands.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"
#include "core/framing/checksum.h"
#include "core/pdu/describe.h"
#include "core/pdu/fields.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// The unit and the PDU, and what became of the checksum.
struct Opened {
  ByteString body;
  std::string checksum;
  bool is_sound = true;
};

Opened open_ascii(std::string text) {
  for (const std::string_view ending : {"\\r\\n", "<CR><LF>"}) {
    if (text.ends_with(ending)) text.resize(text.size() - ending.size());
  }
  const auto bytes = from_hex(text);
  if (!bytes || bytes->size() < 3)
    throw InputError{"an ASCII frame is a colon, then pairs of hex digits for the unit, the PDU and the LRC"};
  Opened opened{{bytes->begin(), bytes->end() - 1}, fmt::format("LRC {:02X} is right", bytes->back())};
  if (lrc(opened.body) == bytes->back()) return opened;
  return {opened.body, describe(Damaged{Damage::kBadChecksum, {}, lrc(opened.body), bytes->back()}, Mode::kAscii),
          false};
}

bool is_well_formed(Bytes pdu) { return parse_request(pdu).fit == Fit::kExact || parse_reply(pdu).fit == Fit::kExact; }

Opened open_rtu(const ByteString& bytes) {
  const FrameEvent event = open_rtu_frame(bytes);
  const ByteString body{bytes.begin(), bytes.end() - (bytes.size() < kMinRtuFrame ? 0 : 2)};
  if (std::holds_alternative<Frame>(event)) return {body, fmt::format("CRC {} is right", to_hex(Bytes{bytes}.last(2)))};
  // Manuals print their examples without a checksum.
  if (bytes.size() < kMinRtuFrame ||
      (is_well_formed(Bytes{bytes}.subspan(1)) && !is_well_formed(Bytes{body}.subspan(1)))) {
    const WireBytes whole = encode_frame(Mode::kRtu, {Unit{bytes[0]}, Bytes{bytes}.subspan(1)});
    return {bytes, fmt::format("none given; the CRC would be {}", to_hex(whole.view().last(2)))};
  }
  return {body, describe(std::get<Damaged>(event), Mode::kRtu), false};
}

Opened open_text(const std::string& text) {
  if (text.starts_with(':')) return open_ascii(text);
  const auto bytes = from_hex(text);
  if (!bytes) {
    throw InputError{
        fmt::format("'{}' is not pairs of hex digits, such as 01 03 00 00 00 01 84 0A", text.substr(0, 80))};
  }
  if (bytes->size() < 2) throw InputError{"a frame has at least a unit and a function code"};
  if (bytes->front() == kAsciiStart && bytes->back() == kLineFeed) return open_ascii({bytes->begin(), bytes->end()});
  if (bytes->size() > kMaxRtuFrame)
    throw InputError{fmt::format("an RTU frame has at most {} bytes, not {}", kMaxRtuFrame, bytes->size())};
  return open_rtu(*bytes);
}

std::string fields_text(const Fields& fields) {
  std::string text;
  for (const Field& field : std::span{fields}.subspan(1)) {
    text += fmt::format("  {:<15}", field.name);
    const bool is_bits = field.name == "bits";
    for (const int number : field.numbers)
      text += is_bits ? fmt::format(" {}", number) : fmt::format(" {0} (0x{0:02X})", number);
    for (const std::string& words : field.texts) text += fmt::format(" \"{}\"", printable(words));
    text += '\n';
  }
  return text;
}

}  // namespace

int decode_command(const Arguments& arguments) {
  std::string input;
  for (const std::string& word : arguments.words) input += word + ' ';
  const Opened opened = open_text(std::string{trimmed(input)});
  const Bytes pdu = Bytes{opened.body}.subspan(1);
  const Request request = parse_request(pdu);
  const Reply reply = parse_reply(pdu);
  std::string text = fmt::format("unit {}{}, {}\nchecksum: {}\n", opened.body[0],
                                 opened.body[0] == 0 ? " (broadcast)" : "", describe(reply.function), opened.checksum);
  // A frame does not say which way it went, so both readings are shown where both fit.
  const bool is_request = request.fit == Fit::kExact && pdu[0] < kExceptionBit;
  const bool is_reply = reply.fit == Fit::kExact;
  if (is_request && is_reply && fields_of(request) == fields_of(reply)) {
    text += fmt::format("as a request or its echo: {}\n{}", describe(request), fields_text(fields_of(request)));
  } else {
    if (is_request) text += fmt::format("as a request: {}\n{}", describe(request), fields_text(fields_of(request)));
    if (is_reply) text += fmt::format("as a reply: {}\n{}", describe(Answer::of(pdu)), fields_text(fields_of(reply)));
  }
  if (!is_request && !is_reply) {
    text +=
        fmt::format("malformed: {} data bytes fit neither a request nor a reply of this function\n", pdu.size() - 1);
  }
  OutputFile{"-"}.write(text);
  return opened.is_sound && (is_request || is_reply) ? kExitConforms : kExitFails;
}

}  // namespace mbconform
