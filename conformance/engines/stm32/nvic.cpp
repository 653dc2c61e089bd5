#include "conformance/engines/stm32/nvic.h"

namespace mbconform {

void Nvic::Line::set(bool is_raised) {
  if (std::exchange(is_raised_, is_raised) == is_raised) return;
  nvic_->states_[number_].raised_lines += is_raised ? 1 : -1;
  if (is_raised && !nvic_->is_active(number_)) nvic_->set_pending(number_, true);
}

Nvic::Nvic() {
  for (unsigned number = 1; number < kFirstIrq; ++number) states_[number].is_enabled = true;
}

void Nvic::set_pending(unsigned number, bool is_pending) {
  State& state = states_[number];
  is_pending = is_pending || (state.raised_lines > 0 && !is_active(number));
  if (std::exchange(state.is_pending, is_pending) == is_pending) return;
  is_pending ? pending_.push_back(number) : static_cast<void>(std::erase(pending_, number));
  choose();
}

void Nvic::set_enabled(unsigned number, bool is_enabled) {
  states_[number].is_enabled = is_enabled;
  choose();
}

// An STM32 has the upper four bits.
void Nvic::set_priority(unsigned number, std::uint32_t priority) {
  states_[number].priority = static_cast<std::uint8_t>(priority & 0xF0U);
  choose();
}

void Nvic::set_grouping(unsigned grouping) {
  grouping_ = grouping;
  choose();
}

bool Nvic::is_masked(unsigned number, Masks masks) const {
  const auto limit = static_cast<int>(masks.basepri & 0xF0U);
  return number != kNmi && (masks.primask || (limit != 0 && group_of(urgency_of(number)) >= group_of(limit)));
}

void Nvic::enter(unsigned number) {
  active_.push_back(number);
  set_pending(number, false);
}

// A line that is still raised makes it pending again.
void Nvic::leave() {
  const unsigned number = active_.back();
  active_.pop_back();
  set_pending(number, is_pending(number));
  choose();
}

void Nvic::choose() {
  candidate_ = 0;
  for (const unsigned number : pending_) {
    if (states_[number].is_enabled &&
        (candidate_ == 0 || std::pair{urgency_of(number), number} < std::pair{urgency_of(candidate_), candidate_}))
      candidate_ = number;
  }
  if (candidate_ != 0 && !active_.empty() && group_of(urgency_of(candidate_)) >= group_of(urgency_of(running())))
    candidate_ = 0;
}

}  // namespace mbconform
