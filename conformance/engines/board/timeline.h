#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>

#include "core/base/time.h"

namespace mbconform {

// A cycle at 168 MHz is not a whole number of nanoseconds. This lasts for 106 days.
using Picos = std::chrono::duration<std::int64_t, std::pico>;
inline constexpr Picos kNever = Picos::max();

inline Picos period_of(double hz) { return Picos{hz > 0 ? std::llround(1e12 / hz) : 0}; }
inline Instant instant_of(Picos time) { return Instant{std::chrono::duration_cast<Duration>(time)}; }

// The chip's time, and what is due on it.
class Timeline {
 public:
  class Alarm {
   public:
    Alarm(Timeline& timeline, std::function<void()> ring) : timeline_{timeline}, ring_{std::move(ring)} {}

    void set(Picos due) {
      const bool was_next = due_ == timeline_.next_due_;
      due_ = due;
      timeline_.next_due_ = std::min(timeline_.next_due_, due);
      if (was_next) timeline_.find_next();
    }
    [[nodiscard]] Picos due() const { return due_; }

   private:
    friend class Timeline;
    Timeline& timeline_;
    std::function<void()> ring_;
    Picos due_ = kNever;
  };

  Picos now{};

  Alarm& add_alarm(std::function<void()> ring) {
    return *alarms_.emplace_back(&storage_.emplace_back(*this, std::move(ring)));
  }
  [[nodiscard]] Picos next_due() const { return next_due_; }

  // Each rings at its own time, though the core may have run a little past that.
  void ring_due_alarms() {
    const Picos reached = now;
    while (next_due_ <= reached) {
      Alarm& alarm =
          **std::find_if(alarms_.begin(), alarms_.end(), [&](const Alarm* one) { return one->due_ == next_due_; });
      now = alarm.due_;
      alarm.set(kNever);
      alarm.ring_();
    }
    now = reached;
  }

 private:
  void find_next() {
    next_due_ = kNever;
    for (const Alarm* alarm : alarms_) next_due_ = std::min(next_due_, alarm->due_);
  }

  std::deque<Alarm> storage_;
  std::vector<Alarm*> alarms_;
  Picos next_due_ = kNever;
};

}  // namespace mbconform
