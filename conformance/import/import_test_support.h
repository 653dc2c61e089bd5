#pragma once

#include "conformance/import/import.h"
#include "conformance/load/numbers.h"
#include "conformance/test_support.h"

namespace mbconform {

inline Profile imported(std::string_view csv, const ImportOptions& options = {}) {
  return profile_from(import_map(csv, "map.csv", "map", options).profile);
}

// "holding 0-1,5 input 7", or the refusal.
inline std::string map_in(std::string_view csv, const ImportOptions& options = {}) {
  try {
    const Profile profile = imported(csv, options);
    std::string text;
    for (const Table table : kWireTables) {
      if (!profile.present_runs(table).empty()) {
        text +=
            (text.empty() ? "" : " ") + std::string{name_of(table)} + ' ' + ranges_text(profile.present_runs(table));
      }
    }
    return text;
  } catch (const InputError& error) {
    return error.what();
  }
}

inline const ImportOptions kWireHolding{.base = 0, .table = Table::kHolding};

inline const Entry& holding_at(const Profile& profile, std::uint16_t address) {
  return profile.entry({Table::kHolding, Address{address}});
}

// All that the user is told, a line each.
inline std::string account_of(std::string_view csv, const ImportOptions& options = kWireHolding) {
  std::string text;
  for (const std::string& line : import_map(csv, "map.csv", "map", options).account) text += line + '\n';
  return text;
}

inline ImportOptions with_columns(ColumnChoices columns) {
  return {.base = 0, .table = Table::kHolding, .columns = std::move(columns)};
}

}  // namespace mbconform
