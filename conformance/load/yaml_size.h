#pragma once

#include <optional>
#include <string_view>

namespace mbconform {

// The line on which YAML text passes `most` values, if there is one. It takes no memory.
std::optional<int> line_with_too_many_values(std::string_view text, std::size_t most);

}  // namespace mbconform
