#include "conformance/cli/trace.h"

#include <fmt/format.h>
#include <unistd.h>

#include <utility>

#include "reports/text.h"

namespace mbconform {

void Trace::open() {
  if (stream_) return;
  stream_ = file_.open_stream();
  is_a_terminal_ = isatty(fileno(stream_.get())) != 0;
}

std::function<void(const TracedFrame&)> Trace::listener() {
  return [this](const TracedFrame& frame) {
    // Each run on virtual time has a clock of its own.
    if (!start_ || frame.at < latest_) start_ = frame.at;
    latest_ = frame.at;
    if (!heading_.empty()) write(fmt::format("# {}\n", printable(std::exchange(heading_, ""))));
    write(trace_line(frame, *start_));
  };
}

void Trace::write(const std::string& line) {
  if (!stream_ || !trouble_.empty()) return;
  // The progress line may be there.
  const std::string text = is_a_terminal_ ? "\r\x1b[K" + line : line;
  if (std::fputs(text.c_str(), stream_.get()) < 0 || std::fflush(stream_.get()) != 0)
    trouble_ = fmt::format("the trace in {} is not complete: {}", path_, std::generic_category().message(errno));
}

}  // namespace mbconform
