#pragma once

#include <span>

#include "conformance/engines/board/board.h"

namespace mbconform {

// A timer's counter. It does no work as time passes: whoever looks at it first lets it catch up.
class Counter {
 public:
  Counter(const Counter&) = delete;
  Counter& operator=(const Counter&) = delete;
  virtual ~Counter() = default;

 protected:
  enum class Shape : std::uint8_t { kUp, kDown, kUpAndDown };

  // An AVR flags a match as the counter leaves the value, and an STM32 as it gets there.
  Counter(Board& board, std::uint32_t largest, bool matches_on_leaving);

  // Up to the present.
  void catch_up();
  // After any change: sets the alarm for the next event, unless `watched` is zero. Its bits 1 to 4 are the channels.
  void plan(unsigned watched);
  // Zero stops it. Its first tick comes `elapsed` early.
  void set_tick(Picos tick, Picos elapsed = {});
  // An idle loop that has read the count must not be skipped past its next change.
  void note_count_read();

  virtual void on_match(std::size_t channel) = 0;
  // It has wrapped round, or turned at either end.
  virtual void on_turn() = 0;
  // The flags may have changed. It must call plan().
  virtual void on_event() = 0;

  [[nodiscard]] Board& board() const { return board_; }
  [[nodiscard]] Picos tick() const { return tick_; }

  Shape shape = Shape::kUp;
  std::uint32_t count = 0;
  std::uint32_t top;
  bool is_falling = false;
  std::array<std::optional<std::uint32_t>, 4> compares;
  bool is_polled = false;  // Its flags have been read since its last event.

 private:
  [[nodiscard]] bool counts_down() const { return shape == Shape::kDown || (shape == Shape::kUpAndDown && is_falling); }
  [[nodiscard]] std::uint64_t ticks_to_turn() const;
  // More than ticks_to_turn() if that comes first.
  [[nodiscard]] std::uint64_t ticks_to_match(std::uint32_t value) const;
  void turn();

  Board& board_;
  std::uint32_t largest_;
  bool matches_on_leaving_;
  Picos tick_{};
  Picos counted_until_{};
  Picos count_seen_until_{};
  Timeline::Alarm& alarm_;
};

}  // namespace mbconform
