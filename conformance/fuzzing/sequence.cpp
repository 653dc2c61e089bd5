#include "conformance/fuzzing/sequence.h"

#include "core/base/cursor.h"

namespace mbconform {
namespace {

// A step is five bytes and its PDU:
//   bits 0-2 the flaw, 3-4 the addressee, 5 hurrying, 6 the ninth bit of the length;
//   bits 0-2 the pause, 3-7 the lead;  the amount;  the other unit's bits;  the length.
constexpr std::size_t kStepHeader = 5;

}  // namespace

void decode_sequence(Bytes input, Sequence& into) {
  into.clear();
  for (Cursor in{input}; into.size() < kLongestSequence;) {
    const Bytes header = in.take(kStepHeader);
    if (in.ran_short()) return;
    const unsigned flags = header[0];
    const Bytes pdu = in.take(std::min<std::size_t>((flags & 0x40U) << 2U | header[4], FrameStep::kLongestPdu));
    if (pdu.empty()) continue;
    FrameStep& step = into.emplace_back();
    step.pdu.append(pdu);
    step.flaw = static_cast<Flaw>(flags & 7U);
    step.to = static_cast<Addressee>((flags >> 3U & 3U) % 3);
    step.hurries = (flags & 0x20U) != 0;
    step.pause = static_cast<Pause>((header[1] & 7U) % kNames<Pause>.size());
    step.lead = header[1] >> 3U;
    step.amount = header[2];
    step.other_bits = header[3];
  }
}

std::size_t encode_sequence(const Sequence& sequence, std::span<std::uint8_t> into) {
  std::size_t size = 0;
  for (const FrameStep& step : sequence) {
    const auto length = static_cast<unsigned>(step.pdu.size());
    if (size + kStepHeader + length > into.size()) break;
    into[size++] = low_byte(static_cast<unsigned>(step.flaw) | static_cast<unsigned>(step.to) << 3U |
                            (step.hurries ? 0x20U : 0U) | (length >> 8U) << 6U);
    into[size++] = low_byte(static_cast<unsigned>(step.pause) | unsigned{step.lead} << 3U);
    into[size++] = step.amount;
    into[size++] = step.other_bits;
    into[size++] = low_byte(length);
    std::copy_n(step.pdu.view().begin(), length, &into[size]);
    size += length;
  }
  return size;
}

ByteString encode_sequence(const Sequence& sequence) {
  ByteString bytes(sequence.size() * (kStepHeader + FrameStep::kLongestPdu));
  bytes.resize(encode_sequence(sequence, bytes));
  return bytes;
}

}  // namespace mbconform
