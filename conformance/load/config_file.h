#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mbconform {

// One key of a --config file.
struct ConfigEntry {
  std::string section;              // Such as "run" or "profile learn". Empty at the top of the file.
  std::string key;                  // With '-' in place of '_'.
  std::vector<std::string> values;  // As they would be typed. A table `set` gives KEY=VALUE for each of its keys.
  bool is_boolean = false;
  std::string place;  // "bench.toml:3".
};

// From TOML. Throws an InputError with the file and the line, which never quotes a value.
std::vector<ConfigEntry> parse_config(std::string_view text, const std::string& name);

}  // namespace mbconform
