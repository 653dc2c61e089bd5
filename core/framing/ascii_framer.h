#pragma once

#include <optional>

#include "core/framing/pending_frame.h"

namespace mbconform {

struct AsciiRules {
  Duration character_timeout = 1s;
  bool silence_ends_frame = false;  // As on controllers that need no CR LF.
};

// Cuts timed characters into ASCII frames. An event's bytes live until the next event.
class AsciiFramer {
 public:
  explicit AsciiFramer(AsciiRules rules = {}) : rules_{rules} {}

  // `at` never decreases. Returns the frame that `byte` ends, or an unfinished one that it displaces.
  [[nodiscard]] std::optional<FrameEvent> on_byte(std::uint8_t byte, Instant at, LineError error = LineError::kNone);
  // The same for characters that all arrived at `at`. Takes them from `rest` up to the first event, so call it again
  // while some are left.
  [[nodiscard]] std::optional<FrameEvent> on_bytes(Bytes& rest, Instant at);
  // Nothing has arrived up to `now`. Returns the unfinished frame once it has timed out.
  [[nodiscard]] std::optional<FrameEvent> on_idle(Instant now);
  // When on_idle() is next worth calling; empty between frames.
  [[nodiscard]] std::optional<Instant> deadline() const;

  // The character that must follow CR.
  void set_delimiter(std::uint8_t delimiter) { delimiter_ = delimiter; }

 private:
  // `ending` is how many characters follow the digits.
  FrameEvent finish(std::size_t ending);
  FrameEvent decode(Bytes text, Bytes digits);

  AsciiRules rules_;
  std::uint8_t delimiter_ = kLineFeed;
  PendingFrame<kMaxAsciiFrame> pending_;
  ByteBuffer<kMaxRtuFrame> decoded_;
  std::uint8_t last_byte_ = 0;
  Instant last_byte_at_;
};

}  // namespace mbconform
