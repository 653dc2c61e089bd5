#pragma once

#include <optional>

#include "core/framing/frame.h"

namespace mbconform {

// Cuts timed bytes into RTU frames. An event's bytes live until the next event.
class RtuFramer {
 public:
  explicit RtuFramer(LineTiming timing) : timing_{timing} {}

  // `at` is when `byte` finished arriving; it never decreases. Returns the previous frame if silence ended it.
  [[nodiscard]] std::optional<FrameEvent> on_byte(std::uint8_t byte, Instant at, LineError error = LineError::kNone);
  // Nothing has arrived up to `now`. Returns the pending frame once the silence is long enough.
  [[nodiscard]] std::optional<FrameEvent> on_idle(Instant now);
  // When on_idle() is next worth calling; empty between frames.
  [[nodiscard]] std::optional<Instant> deadline() const;

 private:
  FrameEvent finish();

  LineTiming timing_;
  ByteBuffer<kMaxRtuFrame> pending_;
  ByteBuffer<kMaxRtuFrame> finished_;
  std::optional<Damage> damage_;
  Instant last_byte_at_;
};

}  // namespace mbconform
