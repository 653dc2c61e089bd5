#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace mbconform {

// The values of command-line options. These throw an InputError that names the option.

std::int64_t option_number(std::string_view option, const std::string& value, std::int64_t low, std::int64_t high);

// Whether the value is the first of the two words.
bool option_switch(std::string_view option, const std::string& value, std::array<std::string_view, 2> words);

}  // namespace mbconform
