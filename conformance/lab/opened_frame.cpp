#include "conformance/lab/opened_frame.h"

#include <fmt/format.h>

#include "core/base/hex.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

OpenedFrame with_body(Bytes body, std::string check, bool is_sound) {
  return {.unit = Unit{body.front()}, .pdu = copy_of(body.subspan(1)), .check = std::move(check), .is_sound = is_sound};
}

std::optional<OpenedFrame> open_as_rtu(Bytes wire) {
  if (wire.size() < kMinRtuFrame) return std::nullopt;
  const FrameEvent event = open_rtu_frame(wire);
  const auto* damaged = std::get_if<Damaged>(&event);
  return with_body(
      wire.first(wire.size() - 2),
      damaged != nullptr ? describe(*damaged, Mode::kRtu) : fmt::format("CRC {} is right", to_hex(wire.last(2))),
      damaged == nullptr);
}

std::optional<OpenedFrame> open_as_ascii(Bytes wire) {
  const std::string text{wire.begin(), wire.end()};
  const ByteString bytes = from_hex(text).value_or(ByteString{});
  if (!text.starts_with(':') || bytes.size() < 3) return std::nullopt;
  const Bytes body = Bytes{bytes}.first(bytes.size() - 1);
  if (lrc(body) != bytes.back())
    return with_body(body, describe(Damaged{Damage::kBadChecksum, {}, lrc(body), bytes.back()}, Mode::kAscii), false);
  return with_body(body, fmt::format("LRC {:02X} is right", bytes.back()),
                   text.ends_with("\r\n") && text.size() == 2 * bytes.size() + 3);
}

std::optional<OpenedFrame> open_as_tcp(Bytes wire) {
  const std::optional<MbapHeader> header = MbapHeader::of(wire);
  if (!header || wire.size() < kMbapBeforeUnit + 2) return std::nullopt;
  const Bytes body = wire.subspan(kMbapBeforeUnit);
  const bool has_its_length = header->length == body.size();
  OpenedFrame frame =
      with_body(body,
                fmt::format("transaction {0} (0x{0:04X}), protocol {1}{2}, length {3}{4}", header->transaction,
                            header->protocol, header->protocol == 0 ? "" : " is wrong: it should be 0", header->length,
                            has_its_length ? "" : fmt::format(" is wrong: {} bytes follow", body.size())),
                header->protocol == 0 && has_its_length);
  frame.header = header;
  return frame;
}

}  // namespace

std::optional<OpenedFrame> open_frame(Bytes wire, Mode mode) {
  if (mode == Mode::kTcp) return open_as_tcp(wire);
  return mode == Mode::kAscii ? open_as_ascii(wire) : open_as_rtu(wire);
}

}  // namespace mbconform
