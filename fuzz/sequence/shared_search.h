#pragma once

#include "conformance/firmware/process/crash_note.h"
#include "conformance/fuzzing/steering.h"

namespace mbconform {

// What outlasts the processes that fuzz.
struct SharedSearch {
  Steering steering;
  std::size_t inputs = 0;
  ByteBuffer<32768> reported;  // The ids of findings, each with a line feed before and after it.
  std::size_t new_findings = 0;
  CrashNote note{};

  // What the child is playing. The steps are the input's, as the search has prepared them.
  bool is_playing = false;
  ByteBuffer<2200> input;  // The longest sequence fits.
  std::array<FrameStep, 64> steps;
  std::size_t step_count = 0;

  void begin_input(Bytes bytes, const Sequence& sequence) {
    input.truncate(0).append(bytes);
    step_count = std::min(sequence.size(), steps.size());
    std::copy_n(sequence.begin(), step_count, steps.begin());
    is_playing = true;
    ++inputs;
  }
  [[nodiscard]] Sequence sequence() const {
    return {steps.begin(), steps.begin() + static_cast<std::ptrdiff_t>(step_count)};
  }

  // Returns whether it had not been reported yet.
  bool note_report(const std::string& id) {
    const std::string line = '\n' + id + '\n';
    const Bytes bytes{reinterpret_cast<const std::uint8_t*>(line.data()), line.size()};
    return !contains_bytes(reported, bytes) && !reported.append(bytes).full();
  }
};

}  // namespace mbconform
