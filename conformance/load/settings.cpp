#include "conformance/load/settings.h"

#include <fmt/format.h>

#include <cstdlib>
#include <functional>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using SettingReader = std::function<void(const std::string& key, std::string_view value)>;

std::vector<AddressRange> ranges_setting(const std::string& key, std::string_view value) {
  auto ranges = parse_ranges(value);
  if (!ranges) {
    throw InputError{fmt::format("--set {}: '{}' should be addresses from 0 to 65535, like 0-99,256-258", key, value)};
  }
  return *std::move(ranges);
}

int number_setting(const std::string& key, std::string_view value, ValueRange range) {
  const auto number = parse_integer(value);
  if (!number || *number < range.low || *number > range.high) {
    throw InputError{fmt::format("--set {} takes a whole number from {} to {}", key, range.low, range.high)};
  }
  return static_cast<int>(*number);
}

void add_credential_setters(const Profile& profile, Settings& settings, std::map<std::string, SettingReader>& setters) {
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (entry.setting.empty()) continue;
      const Cell cell{table, segment.range.first()};
      const ValueRange range = entry.fixed_bounds();
      setters[entry.setting] = [&settings, cell, range](const std::string& key, std::string_view value) {
        std::erase_if(settings.credentials, [&](const Assignment& credential) { return credential.cell == cell; });
        settings.credentials.push_back({cell, static_cast<std::uint16_t>(number_setting(key, value, range))});
      };
    }
  }
}

std::map<std::string, SettingReader> setters_of(const Profile& profile, Settings& settings) {
  std::map<std::string, SettingReader> setters;
  for (const Table table : kWireTables) {
    setters[std::string{name_of(table)}] = [&, table](const std::string& key, std::string_view value) {
      if (!profile.unsurveyed[index_of(table)]) {
        throw InputError{fmt::format("--set {}: the profile {} lists that table itself", key, profile.name)};
      }
      settings.ranges[index_of(table)] = ranges_setting(key, value);
    };
    // Given twice, it adds: a later option must not undo a protection.
    setters[fmt::format("avoid_{}", name_of(table))] = [&, table](const std::string& key, std::string_view value) {
      for (const AddressRange range : ranges_setting(key, value)) settings.avoided[index_of(table)].push_back(range);
    };
  }
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    setters[fmt::format("scratch_{}", name_of(table))] = [&, table](const std::string& key, std::string_view value) {
      settings.scratch[index_of(table)] = ranges_setting(key, value);
    };
  }
  setters["absent_unit"] = [&](const std::string& key, std::string_view value) {
    settings.absent_unit = Unit{static_cast<std::uint8_t>(number_setting(key, value, {1, 255}))};
  };
  if (profile.address_base_is_unstated) {
    setters["address_base"] = [&](const std::string& key, std::string_view value) {
      settings.address_base = number_setting(key, value, {0, 1});
    };
  }
  add_credential_setters(profile, settings, setters);
  return setters;
}

void check_scratch_is_declared(const Settings& settings, Table table) {
  const auto& declared = settings.ranges[index_of(table)];
  const auto& scratch = settings.scratch[index_of(table)];
  if (!declared || !scratch) return;
  TableMap map{0};
  for (const AddressRange range : *declared) map.assign(range, 1);
  map.merge();
  for (const AddressRange range : *scratch) {
    if (map.overlapping(range).size() == 1 && map.at(range.first()).entry == 1) continue;
    throw InputError{fmt::format("--set scratch_{0}: {1} is not inside --set {0}={2}", name_of(table), describe(range),
                                 ranges_text(*declared))};
  }
}

}  // namespace

Settings parse_settings(const Profile& profile, const std::vector<std::string>& assignments) {
  Settings settings;
  const std::map<std::string, SettingReader> setters = setters_of(profile, settings);
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) throw InputError{"--set takes KEY=VALUE, such as holding=0-99"};
    const std::string key = assignment.substr(0, equals);
    const auto setter = setters.find(key);
    if (setter == setters.end()) {
      std::vector<std::string> keys;
      keys.reserve(setters.size());
      for (const auto& [known, unused] : setters) keys.push_back(known);
      throw InputError{fmt::format("profile {}: {}", profile.name, unknown_name_message("--set key", key, keys))};
    }
    setter->second(key, std::string_view{assignment}.substr(equals + 1));
  }
  for (const Table table : kWireTables) check_scratch_is_declared(settings, table);
  return settings;
}

std::vector<std::string> with_secrets_from_environment(const Profile& profile, std::vector<std::string> assignments) {
  for (const Entry& entry : profile.entries) {
    std::string name = "MBCONFORM_";
    for (const char letter : entry.setting) name += static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    const char* value = entry.is_secret && !entry.setting.empty() ? std::getenv(name.c_str()) : nullptr;
    if (value != nullptr && *value != '\0') assignments.insert(assignments.begin(), entry.setting + '=' + value);
  }
  return assignments;
}

std::string without_secret(const Profile& profile, const std::string& assignment) {
  const std::string key = assignment.substr(0, assignment.find('='));
  const bool is_secret = std::any_of(profile.entries.begin(), profile.entries.end(),
                                     [&](const Entry& entry) { return entry.is_secret && entry.setting == key; });
  return is_secret ? key + "=SECRET" : assignment;
}

void declare_ranges(Profile& profile, const Settings& settings) {
  for (const Table table : kWireTables) {
    const auto& ranges = settings.ranges[index_of(table)];
    if (!ranges) continue;
    set_whole_table(profile, table, *ranges);
    Truth& readable = profile.spec(read_function(table)).supported;
    if (!ranges->empty() && readable == Truth::kMaybe) readable = Truth::kYes;
  }
}

}  // namespace mbconform
