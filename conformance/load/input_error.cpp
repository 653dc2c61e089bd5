#include "conformance/load/input_error.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>

namespace mbconform {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto folded = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column <= b.size(); ++column) {
      const std::size_t replaced = diagonal + (folded(letter) == folded(b[column - 1]) ? 0 : 1);
      diagonal = std::exchange(row[column], std::min({replaced, row[column] + 1, row[column - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string unknown_name_message(std::string_view what, std::string_view name,
                                 std::span<const std::string_view> known) {
  constexpr std::size_t kLongestName = 80;
  constexpr std::size_t kMostChoices = 16;
  name = name.substr(0, kLongestName);
  std::string message = fmt::format("unknown {} '{}'", what, name);
  const auto distance = [&](std::string_view candidate) {
    const bool is_part = name.size() > 2 && candidate.find(name) != std::string_view::npos;
    return is_part ? std::size_t{2} : edit_distance(name, candidate);
  };
  const auto nearest = std::min_element(
      known.begin(), known.end(), [&](std::string_view a, std::string_view b) { return distance(a) < distance(b); });
  if (nearest == known.end()) return message;
  if (distance(*nearest) <= std::max<std::size_t>(2, name.size() / 2)) {
    return fmt::format("{}; did you mean '{}'?", message, *nearest);
  }
  if (known.size() > kMostChoices) return message;
  for (const std::string_view& choice : known) {
    message += fmt::format("{}{}", &choice == known.data() ? "; the choices are " : ", ", choice);
  }
  return message;
}

std::string unknown_name_message(std::string_view what, std::string_view name, std::span<const std::string> known) {
  return unknown_name_message(what, name, std::vector<std::string_view>{known.begin(), known.end()});
}

}  // namespace mbconform
