#pragma once

#include "core/framing/pending_frame.h"

namespace mbconform {

// Modbus TCP's header: transaction id, protocol id, the length of what follows, and the unit.
inline constexpr std::size_t kMbapBeforeUnit = 6;
inline constexpr std::size_t kMaxMbapFrame = 260;

struct MbapHeader {
  std::uint16_t transaction = 0;
  std::uint16_t protocol = 0;
  std::uint16_t length = 0;

  // Nothing if there are too few bytes.
  static constexpr std::optional<MbapHeader> of(Bytes bytes) {
    if (bytes.size() < kMbapBeforeUnit) return std::nullopt;
    return MbapHeader{word_at(bytes, 0), word_at(bytes, 1), word_at(bytes, 2)};
  }
  [[nodiscard]] constexpr std::size_t frame_size() const { return kMbapBeforeUnit + length; }
};

WireBytes encode_mbap(std::uint16_t transaction, const Frame& frame);

// Cuts a connection's bytes into frames by their length fields. An event's bytes live until the next event.
class MbapFramer {
 public:
  [[nodiscard]] std::optional<FrameEvent> on_byte(std::uint8_t byte);
  // Of the last event.
  [[nodiscard]] std::uint16_t transaction() const { return header_.transaction; }

 private:
  PendingFrame<kMaxMbapFrame> pending_;
  ByteBuffer<kMbapBeforeUnit> start_;
  std::size_t count_ = 0;
  MbapHeader header_;
};

}  // namespace mbconform
