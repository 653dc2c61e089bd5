#pragma once

#include <string>
#include <variant>

#include "core/base/address.h"
#include "core/base/bytes.h"
#include "core/framing/line.h"

namespace mbconform {

inline constexpr std::size_t kMinRtuFrame = 4;
inline constexpr std::size_t kMaxRtuFrame = 256;
inline constexpr std::size_t kMaxAsciiFrame = 513;
inline constexpr std::uint8_t kAsciiStart = ':';
inline constexpr std::uint8_t kCarriageReturn = '\r';
inline constexpr std::uint8_t kLineFeed = '\n';

// A frame as the line carries it, in either mode. There is room for frames that are too long on purpose.
using WireBytes = ByteBuffer<640>;

// A sound frame, without its checksum. The PDU holds at least the function code.
struct Frame {
  Unit unit;
  Bytes pdu;
};

enum class Damage : std::uint8_t {
  kBadChecksum,
  kTooShort,
  kTooLong,
  kGapInside,
  kLineError,
  kBadCharacter,
  kUnterminated,
  kOtherProtocol
};

struct Damaged {
  Damage why;
  Bytes bytes;  // As received, up to the longest legal frame.
  std::uint16_t computed_checksum = 0;
  std::uint16_t received_checksum = 0;
};

using FrameEvent = std::variant<Frame, Damaged>;

// Adds the unit, the checksum and, in ASCII, the text form with its colon and ending. For TCP, it adds a header
// with transaction id 0.
WireBytes encode_frame(Mode mode, const Frame& frame, std::uint8_t ascii_delimiter = kLineFeed);

// Checks `bytes` as one whole RTU frame. The result points into them.
FrameEvent open_rtu_frame(Bytes bytes);

// "bad CRC: 84 0B, should be 84 0A".
std::string describe(const Damaged& damaged, Mode mode);

}  // namespace mbconform
