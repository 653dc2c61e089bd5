#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace mbconform {

// A character that an editor shows as a blank, or not at all.
struct Invisible {
  std::size_t offset = 0;
  std::string_view bytes;  // In UTF-8.
  std::string_view name;
  bool is_a_blank = false;

  // "a no-break space (U+00A0)".
  [[nodiscard]] std::string description() const;
};

// The first one at or after `from`. A space and a line's end are none.
std::optional<Invisible> find_invisible(std::string_view text, std::size_t from = 0);

// With a space for each that shows as a blank, and without the others.
std::string without_invisibles(std::string_view text);

}  // namespace mbconform
