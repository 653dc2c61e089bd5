#include "core/framing/rtu_framer.h"

#include <utility>

namespace mbconform {

std::optional<FrameEvent> RtuFramer::on_byte(std::uint8_t byte, Instant at, LineError error) {
  std::optional<FrameEvent> previous;
  if (!pending_.empty()) {
    const Duration silence = at - last_byte_at_ - timing_.character;
    if (silence >= timing_.frame_gap) {
      previous = finish();
    } else if (silence > timing_.inner_gap) {
      damage_ = Damage::kGapInside;
    }
  }
  if (error != LineError::kNone) damage_ = Damage::kLineError;
  if (pending_.full()) damage_ = Damage::kTooLong;
  pending_.byte(byte);
  last_byte_at_ = at;
  return previous;
}

std::optional<FrameEvent> RtuFramer::on_idle(Instant now) {
  const auto due = deadline();
  if (!due || now < *due) return std::nullopt;
  return finish();
}

std::optional<Instant> RtuFramer::deadline() const {
  if (pending_.empty()) return std::nullopt;
  return last_byte_at_ + timing_.frame_gap;
}

FrameEvent RtuFramer::finish() {
  finished_ = pending_;
  pending_.clear();
  if (const auto damage = std::exchange(damage_, std::nullopt)) return Damaged{.why = *damage, .bytes = finished_};
  return open_rtu_frame(finished_);
}

}  // namespace mbconform
