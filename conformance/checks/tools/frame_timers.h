#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// The two silences by which an RTU receiver goes, found by bisection on virtual time.
enum class FrameTimer : std::uint8_t {
  kInnerGap,  // The longest that it allows inside a frame: its t1.5.
  kFrameGap,  // The shortest after which it takes a byte for the start of a new frame: its t3.5.
};

struct MeasuredGap {
  LineSettings line;
  Duration silence;
};

// At the run's own speed first. A disposable target is then restarted at a slow and at a fast one. A speed is left out
// if the device does not answer at it, or does not go by silences.
std::vector<MeasuredGap> measure(CheckContext& context, FrameTimer timer);

// "0.86 ms (1.50 characters) at 19200 baud".
std::string gap_text(const MeasuredGap& gap);

}  // namespace mbconform
