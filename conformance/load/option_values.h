#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

namespace mbconform {

// The values of command-line options. These throw an InputError that names the option.

// `type` is the value's name in --help, such as N or MS.
std::int64_t option_number(std::string_view option, const std::string& value, std::int64_t low, std::int64_t high,
                           std::string_view type = "N");

// The index of the value among the names. Case does not matter, and the usual spellings of other tools count too.
std::size_t option_choice(std::string_view option, const std::string& value, std::span<const std::string_view> names);

// Whether the value is the first of the two words.
bool option_switch(std::string_view option, const std::string& value, std::array<std::string_view, 2> words);

}  // namespace mbconform
