#include "core/framing/mbap.h"

namespace mbconform {

WireBytes encode_mbap(std::uint16_t transaction, const Frame& frame) {
  WireBytes wire;
  wire.word(transaction).word(0).word(1 + frame.pdu.size()).byte(frame.unit.value).append(frame.pdu);
  return wire;
}

std::optional<FrameEvent> MbapFramer::on_byte(std::uint8_t byte) {
  pending_.add(byte);
  start_.byte(byte);
  const auto header = MbapHeader::of(start_);
  if (++count_ < kMbapBeforeUnit || count_ < header->frame_size()) return std::nullopt;
  header_ = *header;
  start_.clear();
  count_ = 0;
  const auto [bytes, damage] = pending_.finish();
  if (damage || header_.length < 2) return Damaged{.why = damage.value_or(Damage::kTooShort), .bytes = bytes};
  if (header_.protocol != 0) return Damaged{.why = Damage::kOtherProtocol, .bytes = bytes};
  return Frame{Unit{bytes[kMbapBeforeUnit]}, bytes.subspan(kMbapBeforeUnit + 1)};
}

}  // namespace mbconform
