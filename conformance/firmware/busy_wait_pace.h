#pragma once

#include <algorithm>
#include <utility>

#include "core/base/time.h"

namespace mbconform {

// How much virtual time a call takes that does not wait: a look at the clock, or at an empty receiver.
//
// Near a byte the steps are short, so that the firmware times it exactly. On a quiet line they grow, so that an idle
// loop goes round only some two thousand times in a second.
class BusyWaitPace {
 public:
  static constexpr Duration kShortestStep = 1us;

  explicit BusyWaitPace(Duration character) : character_{character} {}

  // `quiet` is the time since the last byte, in either direction. No byte comes for `ahead`.
  Duration look_at_the_clock(Duration quiet, Duration ahead) {
    // A loop may well look at the clock several times in a round. One that does nothing else is waiting.
    return ++looks_at_the_clock_ > kMostLooksInARound ? idle_step(quiet, ahead) : kShortestStep;
  }
  Duration look_at_the_empty_receiver(Duration quiet, Duration ahead) {
    looks_at_the_clock_ = 0;
    ++empty_looks_;
    // A loop that sleeps may count its rounds to measure a silence, so it gets no extra time until that is surely over.
    const bool may_be_counting = empty_looks_ < kMostCountedRounds || quiet < 20 * character_;
    return std::exchange(has_slept_, false) && may_be_counting ? 0s : idle_step(quiet, ahead);
  }
  void note_sleep() {
    has_slept_ = true;
    looks_at_the_clock_ = 0;
  }
  void note_byte() { looks_at_the_clock_ = empty_looks_ = 0; }

 private:
  static constexpr std::int64_t kMostLooksInARound = 64;
  static constexpr std::int64_t kMostCountedRounds = 10'000;
  // A loop that makes a tick each millisecond must not fall behind.
  static constexpr Duration kLongestStep = 500us;

  [[nodiscard]] Duration idle_step(Duration quiet, Duration ahead) const {
    return std::max(kShortestStep,
                    std::min({std::max(character_ / 32, quiet / 64), quiet / 2, ahead / 4, kLongestStep}));
  }

  Duration character_;
  std::int64_t looks_at_the_clock_ = 0;
  std::int64_t empty_looks_ = 0;
  bool has_slept_ = false;
};

}  // namespace mbconform
