#pragma once

#include "conformance/engines/stm32/peripheral.h"

namespace mbconform {

// The exceptions of ARMv7-M: which are pending, and which may run. They go by their numbers, so IRQ 0 is 16.
class Nvic {
 public:
  static constexpr unsigned kNmi = 2;
  static constexpr unsigned kSvCall = 11;
  static constexpr unsigned kPendSv = 14;
  static constexpr unsigned kSysTick = 15;
  static constexpr unsigned kFirstIrq = 16;
  static constexpr unsigned kCount = 128;

  // One of the sources that share an IRQ.
  class Line {
   public:
    Line(Nvic& nvic, unsigned irq) : nvic_{&nvic}, number_{(kFirstIrq + irq) % kCount} {}
    void set(bool is_raised);

   private:
    Nvic* nvic_;
    unsigned number_;
    bool is_raised_ = false;
  };

  struct Masks {
    bool primask = false;
    std::uint32_t basepri = 0;
  };

  Nvic();

  void set_pending(unsigned number, bool is_pending);
  void set_enabled(unsigned number, bool is_enabled);
  [[nodiscard]] bool is_pending(unsigned number) const { return states_[number].is_pending; }
  [[nodiscard]] bool is_enabled(unsigned number) const { return states_[number].is_enabled; }
  [[nodiscard]] bool is_active(unsigned number) const { return std::count(active_.begin(), active_.end(), number) > 0; }
  [[nodiscard]] std::uint8_t priority(unsigned number) const { return states_[number].priority; }
  void set_priority(unsigned number, std::uint32_t priority);
  void set_grouping(unsigned grouping);
  [[nodiscard]] unsigned grouping() const { return grouping_; }

  // The most urgent one that outranks the running handler, or 0.
  [[nodiscard]] unsigned candidate() const { return candidate_; }
  [[nodiscard]] bool is_masked(unsigned number, Masks masks) const;
  [[nodiscard]] unsigned running() const { return active_.empty() ? 0 : active_.back(); }
  void enter(unsigned number);
  void leave();

 private:
  struct State {
    bool is_enabled = false;
    bool is_pending = false;
    std::uint8_t priority = 0;
    int raised_lines = 0;
  };

  [[nodiscard]] int group_of(int priority) const { return priority < 0 ? priority : priority >> (grouping_ + 1); }
  [[nodiscard]] int urgency_of(unsigned number) const { return number == kNmi ? -2 : states_[number].priority; }
  void choose();

  std::array<State, kCount> states_{};
  std::vector<unsigned> pending_;
  std::vector<unsigned> active_;
  unsigned grouping_ = 0;
  unsigned candidate_ = 0;
};

}  // namespace mbconform
