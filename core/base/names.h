#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace mbconform {

// An enum that users spell gets a list of names in the order of its values, in a specialisation of kNames.
template <class Enum>
inline constexpr std::nullptr_t kNames = nullptr;

template <class Enum>
constexpr std::string_view name_of(Enum value) {
  return kNames<Enum>[static_cast<std::size_t>(value)];
}

template <class Enum>
constexpr std::optional<Enum> from_name(std::string_view name) {
  for (std::size_t index = 0; index < kNames<Enum>.size(); ++index) {
    if (kNames<Enum>[index] == name) return static_cast<Enum>(index);
  }
  return std::nullopt;
}

}  // namespace mbconform
