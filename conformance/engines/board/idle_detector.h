#pragma once

#include <optional>

#include "conformance/engines/board/timeline.h"

namespace mbconform {

// Finds a loop that comes back to the very same state, and so will go round until something else happens. Whole turns
// of it can be skipped without changing any later time. This is Brent's search for a cycle.
class IdleDetector {
 public:
  // Something has happened that the core's registers and memory do not show.
  void disturb() {
    has_state_ = false;
    likeliest_ = idle_anchor_;
    steps_ = 0;
    limit_ = usual_limit_;
  }

  // For each step of the core. Only if this is true need look() be called.
  [[gnu::always_inline]] bool wants_a_look(std::uint32_t pc) {
    return ++steps_ > limit_ || pc == anchor_ || pc == likeliest_;
  }

  // `core` has keep_state() and has_kept_state(). Returns the time of one turn, if the loop is idle.
  template <class Core>
  std::optional<Picos> look(std::uint32_t pc, Picos now, Core& core) {
    constexpr std::uint32_t kLongestLoop = 1U << 14U;
    if (pc == anchor_ && has_state_ && core.has_kept_state()) {
      usual_limit_ = std::max(kShortestLimit, 2 * steps_);
      idle_anchor_ = pc;
      const Picos turn = now - kept_at_;
      kept_at_ = now;
      steps_ = 0;
      return turn;
    }
    if (pc == likeliest_) {
      likeliest_ = kNowhere;
      limit_ = usual_limit_;
    } else if (steps_ > limit_) {
      limit_ = std::min(2 * limit_, kLongestLoop);
    } else if (has_state_) {
      return std::nullopt;
    }
    anchor_ = pc;
    has_state_ = true;
    kept_at_ = now;
    steps_ = 0;
    core.keep_state();
    return std::nullopt;
  }

  // Turns of that time have been skipped.
  void note_skip(Picos time) { kept_at_ += time; }

 private:
  static constexpr std::uint32_t kShortestLimit = 32;
  static constexpr std::uint32_t kNowhere = 1;  // No instruction has an odd address.

  std::uint32_t anchor_ = 0;
  std::uint32_t idle_anchor_ = 0;
  std::uint32_t likeliest_ = kNowhere;  // After an interrupt, the loop that was idle before gets one try.
  std::uint32_t steps_ = 0;
  std::uint32_t limit_ = kShortestLimit;
  std::uint32_t usual_limit_ = kShortestLimit;
  bool has_state_ = false;
  Picos kept_at_{};
};

}  // namespace mbconform
