#pragma once

#include <optional>

#include "core/framing/pending_frame.h"

namespace mbconform {

// Cuts timed bytes into RTU frames. An event's bytes live until the next event.
class RtuFramer {
 public:
  explicit RtuFramer(LineTiming timing) : timing_{timing} {}

  // `at` is when `byte` finished arriving; it never decreases. Returns the previous frame if silence ended it.
  [[nodiscard]] std::optional<FrameEvent> on_byte(std::uint8_t byte, Instant at, LineError error = LineError::kNone);
  // The same for bytes that came without a pause, the last of them finishing at `end`.
  [[nodiscard]] std::optional<FrameEvent> on_bytes(Bytes bytes, Instant end);
  // Nothing has arrived up to `now`. Returns the pending frame once the silence is long enough.
  [[nodiscard]] std::optional<FrameEvent> on_idle(Instant now);
  // When on_idle() is next worth calling; empty between frames.
  [[nodiscard]] std::optional<Instant> deadline() const {
    return pending_.empty() ? std::nullopt : std::optional{last_byte_at_ + timing_.frame_gap};
  }

 private:
  // Weighs the silence before a byte that finished arriving at `at`.
  std::optional<FrameEvent> end_silence(Instant at);
  FrameEvent finish();

  LineTiming timing_;
  PendingFrame<kMaxRtuFrame> pending_;
  Instant last_byte_at_;
};

}  // namespace mbconform
