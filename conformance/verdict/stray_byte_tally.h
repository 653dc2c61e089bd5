#pragma once

#include <map>

#include "conformance/verdict/reception.h"

namespace mbconform {

// Tells whether stray bytes of 00 or FF come from the wiring or from the device.
//
// An undriven bus makes them whatever the reply says. So they are the device's only if every reply of one kind has
// one, and no other reply has.
class StrayByteTally {
 public:
  void add(const Reception& reception);

  [[nodiscard]] std::size_t count() const;
  // The function byte of replies to which the device itself adds a stray byte, if it does.
  [[nodiscard]] std::optional<std::uint8_t> marked_by_the_device() const;

  // The shortest reply that had one, or else a silence that did.
  [[nodiscard]] const Reception& example() const { return example_; }

 private:
  struct Count {
    std::size_t receptions = 0;
    std::size_t with_stray_byte = 0;
  };
  Reception example_;
  std::map<std::uint8_t, Count> counts_;  // By the reply's function byte; 0 for anything but a sound frame.
};

}  // namespace mbconform
