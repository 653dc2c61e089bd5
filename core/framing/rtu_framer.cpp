#include "core/framing/rtu_framer.h"

namespace mbconform {

inline std::optional<FrameEvent> RtuFramer::end_silence(Instant at) {
  if (pending_.empty()) return std::nullopt;
  const Duration silence = at - last_byte_at_ - timing_.character;
  if (silence >= timing_.frame_gap) return finish();
  if (silence > timing_.inner_gap) pending_.spoil(Damage::kGapInside);
  return std::nullopt;
}

std::optional<FrameEvent> RtuFramer::on_byte(std::uint8_t byte, Instant at, LineError error) {
  std::optional<FrameEvent> previous = end_silence(at);
  if (error != LineError::kNone) pending_.spoil(Damage::kLineError);
  pending_.add(byte);
  last_byte_at_ = at;
  return previous;
}

std::optional<FrameEvent> RtuFramer::on_bytes(Bytes bytes, Instant end) {
  if (bytes.empty()) return std::nullopt;
  std::optional<FrameEvent> previous = end_silence(end - timing_.character * (std::ssize(bytes) - 1));
  pending_.add(bytes);
  last_byte_at_ = end;
  return previous;
}

std::optional<FrameEvent> RtuFramer::on_idle(Instant now) {
  const auto due = deadline();
  if (!due || now < *due) return std::nullopt;
  return finish();
}

FrameEvent RtuFramer::finish() {
  const auto [bytes, damage] = pending_.finish();
  return damage ? Damaged{.why = *damage, .bytes = bytes} : open_rtu_frame(bytes);
}

}  // namespace mbconform
