#include "conformance/cli/field_lines.h"

#include <fmt/format.h>

#include "reports/text.h"

namespace mbconform {

std::string field_lines(const Fields& fields) {
  std::string text;
  for (const Field& field : std::span{fields}.subspan(1)) {
    text += fmt::format("  {:<15}", field.name);
    const bool is_bits = field.name == "bits";
    for (const int number : field.numbers)
      text += is_bits ? fmt::format(" {}", number) : fmt::format(" {0} (0x{0:02X})", number);
    for (const std::string& words : field.texts) text += fmt::format(" \"{}\"", printable(words));
    text += '\n';
  }
  return text;
}

}  // namespace mbconform
