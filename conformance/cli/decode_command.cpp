#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/cli/commands.h"
#include "conformance/cli/field_lines.h"
#include "conformance/lab/opened_frame.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool is_well_formed(const std::optional<OpenedFrame>& frame) {
  return frame && (parse_request(frame->pdu).fit == Fit::kExact || parse_reply(frame->pdu).fit == Fit::kExact);
}

// Any bytes fit a function of unknown layout.
bool fits_a_known_layout(const OpenedFrame& frame) {
  return is_well_formed(frame) && facts_of(Function{frame.pdu.front()}).layout != Layout::kOpaque;
}

OpenedFrame open_typed_ascii(std::string text) {
  for (const std::string_view ending : {"\\r\\n", "<CR><LF>", "\r\n"}) {
    if (text.ends_with(ending)) text.resize(text.size() - ending.size());
  }
  std::erase(text, ' ');
  text += "\r\n";
  const auto frame = open_frame(ByteString{text.begin(), text.end()}, Mode::kAscii);
  if (!frame) throw InputError{"an ASCII frame is a colon, then pairs of hex digits for the unit, the PDU and the LRC"};
  return *frame;
}

OpenedFrame open_typed_rtu(const ByteString& bytes) {
  if (bytes.size() > kMaxRtuFrame)
    throw InputError{fmt::format("an RTU frame has at most {} bytes, not {}", kMaxRtuFrame, bytes.size())};
  const std::optional<OpenedFrame> whole = open_frame(bytes, Mode::kRtu);
  // Manuals print their examples without a checksum.
  OpenedFrame bare{Unit{bytes.front()}, {bytes.begin() + 1, bytes.end()}};
  if (whole && (whole->is_sound || is_well_formed(whole) || !is_well_formed(bare))) return *whole;
  bare.check = "none given; the CRC would be " + to_hex(encode_frame(Mode::kRtu, {bare.unit, bare.pdu}).view().last(2));
  return bare;
}

// Nothing in the bytes names the framing, and some fit both.
bool looks_like_tcp(const ByteString& bytes) {
  const std::optional<OpenedFrame> tcp = open_frame(bytes, Mode::kTcp);
  if (!tcp || bytes.size() > kMaxRtuFrame) return tcp && tcp->header->protocol == 0;
  const OpenedFrame rtu = open_typed_rtu(bytes);
  const bool has_a_right_crc = open_frame(bytes, Mode::kRtu).value().is_sound;
  // Only writes are broadcast, and transaction ids mostly begin with 00.
  const bool is_plausible_rtu =
      fits_a_known_layout(rtu) && (rtu.unit != kBroadcast || !tcp->is_sound || !is_well_formed(tcp));
  if (has_a_right_crc || is_plausible_rtu) return false;
  const bool has_half_a_header = tcp->header->protocol == 0 || tcp->header->frame_size() == bytes.size();
  return tcp->is_sound || (has_half_a_header && fits_a_known_layout(*tcp));
}

// The frame of a line from --trace, or from mbpoll, which prints [01][03] and <01><03>.
std::string frame_in(std::string_view line) {
  line = line.substr(0, line.find('#'));
  for (const std::string_view mark : {"TX ", "RX "}) {
    if (const std::size_t at = line.find(mark); at != std::string_view::npos) line.remove_prefix(at + mark.size());
  }
  std::string text{trimmed(line)};
  if (text.starts_with(':')) return text;
  std::erase_if(text, [](char sign) { return sign == '[' || sign == ']' || sign == '<' || sign == '>'; });
  return text;
}

OpenedFrame open_typed(const std::string& text, std::optional<Mode> mode) {
  if (text.starts_with(':')) return open_typed_ascii(text);
  const auto bytes = from_hex(text);
  if (!bytes) {
    throw InputError{
        fmt::format("'{}' is not pairs of hex digits, such as 01 03 00 00 00 01 84 0A", text.substr(0, 80))};
  }
  if (bytes->size() < 2) throw InputError{"a frame has at least a unit and a function code"};
  if (mode ? mode == Mode::kAscii : bytes->front() == kAsciiStart && bytes->back() == kLineFeed)
    return open_typed_ascii({bytes->begin(), bytes->end()});
  if (mode ? mode == Mode::kRtu : !looks_like_tcp(*bytes)) return open_typed_rtu(*bytes);
  if (bytes->size() > kMaxMbapFrame)
    throw InputError{fmt::format("a Modbus TCP frame has at most {} bytes, not {}", kMaxMbapFrame, bytes->size())};
  const auto frame = open_frame(*bytes, Mode::kTcp);
  if (!frame) throw InputError{"a Modbus TCP frame has at least a header of 7 bytes and a function code"};
  return *frame;
}

}  // namespace

int decode_command(const Arguments& arguments) {
  const std::string typed = frame_in(fmt::format("{}", fmt::join(arguments.words, " ")));
  const OpenedFrame frame = open_typed(typed, arguments.line.mode);
  const Request request = parse_request(frame.pdu);
  const Reply reply = parse_reply(frame.pdu);
  std::string text = fmt::format(
      "unit {}{}, {}\n{}: {}\n", frame.unit.value, frame.unit == kBroadcast && !frame.header ? " (broadcast)" : "",
      describe(reply.function), frame.header ? "Modbus TCP header" : "checksum", frame.check);
  // A frame does not say which way it went, so both readings are shown where both fit.
  const bool is_request = request.fit == Fit::kExact && frame.pdu[0] < kExceptionBit;
  const bool is_reply = reply.fit == Fit::kExact;
  if (is_request && is_reply && fields_of(request) == fields_of(reply)) {
    text += fmt::format("as a request or its echo: {}\n{}", describe(request), field_lines(fields_of(request)));
  } else {
    if (is_request) text += fmt::format("as a request: {}\n{}", describe(request), field_lines(fields_of(request)));
    if (is_reply)
      text += fmt::format("as a reply: {}\n{}", describe(Answer::of(frame.pdu)), field_lines(fields_of(reply)));
  }
  if (!is_request && !is_reply) {
    text += fmt::format("malformed: {} data bytes fit neither a request nor a reply of this function\n",
                        frame.pdu.size() - 1);
  }
  const OpenedFrame as_a_pdu{.pdu = from_hex(typed).value_or(ByteString{0})};
  if (!frame.is_sound && fits_a_known_layout(as_a_pdu))
    text += "These bytes would fit a PDU. If they are one, put a unit in front, such as 01.\n";
  OutputFile{"-"}.write(text);
  return frame.is_sound && (is_request || is_reply) ? kExitConforms : kExitFails;
}

}  // namespace mbconform
