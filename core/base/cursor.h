#pragma once

#include "core/base/bytes.h"

namespace mbconform {

// Reads fields in order and never leaves its input: past the end it gives zeros and remembers having run short.
class Cursor {
 public:
  explicit constexpr Cursor(Bytes input) : rest_{input} {}

  constexpr Bytes take(std::size_t count) {
    if (count > rest_.size()) [[unlikely]] {
      ran_short_ = true;
      count = rest_.size();
    }
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  constexpr Bytes take_rest() { return take(rest_.size()); }
  constexpr std::uint8_t byte() {
    const Bytes field = take(1);
    return field.empty() ? std::uint8_t{0} : field[0];
  }
  constexpr std::uint16_t word() {
    const Bytes field = take(2);
    return field.size() < 2 ? std::uint16_t{0} : word_at(field, 0);
  }

  [[nodiscard]] constexpr bool ran_short() const { return ran_short_; }
  [[nodiscard]] constexpr bool at_end() const { return rest_.empty(); }

 private:
  Bytes rest_;
  bool ran_short_ = false;
};

}  // namespace mbconform
