#pragma once

#include <optional>
#include <utility>

#include "core/framing/frame.h"

namespace mbconform {

// The frame that a framer is collecting. The one before it stays where it is, since an event points into it.
template <std::size_t Capacity>
class PendingFrame {
 public:
  struct Finished {
    Bytes bytes;
    std::optional<Damage> damage;
  };

  [[nodiscard]] bool empty() const { return buffers_[current_].empty(); }
  void spoil(Damage why) { damage_ = why; }
  void add(std::uint8_t byte) {
    if (buffers_[current_].full()) spoil(Damage::kTooLong);
    buffers_[current_].byte(byte);
  }
  void add(Bytes bytes) {
    if (bytes.size() > buffers_[current_].room()) spoil(Damage::kTooLong);
    buffers_[current_].append(bytes);
  }
  // Begins the next frame. The bytes live until the next call.
  Finished finish() {
    const Bytes bytes = buffers_[current_];
    current_ ^= 1U;
    buffers_[current_].clear();
    return {bytes, std::exchange(damage_, std::nullopt)};
  }

 private:
  std::array<ByteBuffer<Capacity>, 2> buffers_;
  std::size_t current_ = 0;
  std::optional<Damage> damage_;
};

}  // namespace mbconform
