#include "reports/trace.h"

#include <fmt/format.h>

#include "reports/text.h"

namespace mbconform {

std::string trace_line(const TracedFrame& frame, Instant start) {
  const double seconds = to_milliseconds(frame.at - start) / 1000;
  if (frame.bytes.empty()) return fmt::format("# {:9.6f} {}\n", seconds, printable(frame.meaning));
  return fmt::format("{:11.6f} {} {:<24} # {}\n", seconds,
                     frame.direction == TracedFrame::Direction::kSent ? "TX" : "RX", wire_text(frame.bytes, frame.mode),
                     printable(frame.meaning));
}

}  // namespace mbconform
