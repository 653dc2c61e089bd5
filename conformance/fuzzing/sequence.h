#pragma once

#include <vector>

#include "core/base/names.h"
#include "core/base/time.h"
#include "core/pdu/function.h"

namespace mbconform {

enum class Addressee : std::uint8_t { kDevice, kAll, kOther };

// What is wrong with a frame on purpose. FrameStep::amount says how much.
enum class Flaw : std::uint8_t {
  kNone,
  kBadChecksum,  // Which bit is flipped.
  kCut,          // The bytes missing at the end.
  kPadded,       // The pairs of bytes added at the end.
  kSplit,        // The bytes that come after a silence long enough to end the frame.
  kNoise,        // The PDU goes out as it is, with no unit and no checksum.
  kParityError,
  kFramingError,
};
template <>
inline constexpr auto kNames<Flaw> = std::to_array<std::string_view>(
    {"none", "bad-checksum", "cut", "padded", "split", "noise", "parity-error", "framing-error"});

// The silence before a frame. The last two end FrameStep::lead characters before a 32-bit clock wraps.
enum class Pause : std::uint8_t { kNone, kBrief, kSeconds, kMinute, kMicrosecondWrap, kMillisecondWrap };
template <>
inline constexpr auto kNames<Pause> =
    std::to_array<std::string_view>({"none", "100ms", "2s", "70s", "microsecond-wrap", "millisecond-wrap"});

// One timed frame. It is told apart from the unit, the mode and the checksum, so that it suits any target.
struct FrameStep {
  static constexpr std::size_t kLongestPdu = kMaxPdu + 8;
  static constexpr std::uint8_t kLongestLead = 31;

  Pdu pdu;  // Never empty.
  Addressee to = Addressee::kDevice;
  std::uint8_t other_bits = 1;  // Those in which another unit's address differs from the device's.
  Flaw flaw = Flaw::kNone;
  std::uint8_t amount = 1;
  Pause pause = Pause::kNone;
  std::uint8_t lead = 0;
  bool hurries = false;  // If no reply is due, the next frame follows as soon as it may.

  [[nodiscard]] Function function() const { return static_cast<Function>(pdu[0]); }
  [[nodiscard]] bool is_plain() const { return to == Addressee::kDevice && flaw == Flaw::kNone; }
};

inline bool meets_a_clock_wrap(const FrameStep& step) { return step.pause >= Pause::kMicrosecondWrap; }

using Sequence = std::vector<FrameStep>;

// The form in which libFuzzer keeps a sequence. Any bytes are one, of at most kLongestSequence steps.
inline constexpr std::size_t kLongestSequence = 8;
void decode_sequence(Bytes input, Sequence& into);
// Writes as many whole steps as fit, and returns their size.
std::size_t encode_sequence(const Sequence& sequence, std::span<std::uint8_t> into);
ByteString encode_sequence(const Sequence& sequence);

}  // namespace mbconform
