#pragma once

#include "reports/record.h"

namespace mbconform {

// One event on the line, for --trace.
struct TracedFrame {
  enum class Direction : std::uint8_t { kSent, kReceived };

  Direction direction = Direction::kSent;
  Instant at;
  Mode mode = Mode::kRtu;
  RecordedBytes bytes;  // Empty for a silence.
  std::string meaning;
};

// "   1.052310 TX 01 03 00 00 00 01 84 0A  # read 1 holding register at 0 (0x0000)", with the seconds since `start`.
std::string trace_line(const TracedFrame& frame, Instant start);

}  // namespace mbconform
