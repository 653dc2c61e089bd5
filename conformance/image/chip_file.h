#pragma once

#include "conformance/engines/protocol.h"
#include "conformance/load/node.h"

namespace mbconform {

// A chip, as a file of vectors/chips/ describes it.
struct Chip {
  std::string name;
  std::string title;
  ChipSpec spec;
  std::uint32_t fastest_hz = 0;
  std::size_t vectors = 0;                    // Of an AVR.
  std::vector<std::string> peripheral_names;  // By their index in the spec.

  [[nodiscard]] bool is_avr() const { return spec.family == ChipFamily::kAvr; }
  // "ADC1", or "an unknown peripheral".
  [[nodiscard]] std::string peripheral_at(std::uint32_t address) const;
  // These throw an InputError that names the choices. A UART may be given by its number alone.
  [[nodiscard]] std::uint8_t uart_named(std::string_view text) const;
  [[nodiscard]] PinId pin_named(std::string_view text) const;
};

std::vector<std::string> builtin_chip_names();
// A built-in chip's name or part number in any case, or the path of a YAML file.
Chip load_chip(const std::string& name_or_path);
// `document` may extend a built-in chip.
Chip read_chip(const Node& document, const std::string& name);

}  // namespace mbconform
