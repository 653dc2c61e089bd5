#pragma once

#include "conformance/fuzzing/sequence.h"
#include "core/base/random.h"

namespace mbconform {

// Learns which kinds of step end a sequence early, and leaves most of those out. It never leaves them all out, since
// another fault may lie behind the same kind of step. It owns no memory, so processes can share it.
class Steering {
 public:
  // The last of these steps has ended its sequence. `cost` is roughly how many sequences could have been played in that
  // time.
  void note_stop(std::span<const FrameStep> played, unsigned cost);
  void thin_out(Sequence& sequence);

 private:
  // Of the steps that have one trait, since the first stop on such a step.
  struct Tally {
    float sent = 0;
    float stops = 0;
    float cost = 0;  // Of the stops that it explains best.
  };
  [[nodiscard]] bool lets_pass(std::span<const FrameStep> steps);

  std::array<Tally, 1U << 14U> tallies_{};  // By the hash of the trait.
  bool has_stops_ = false;
  Random random_{0};
};

}  // namespace mbconform
