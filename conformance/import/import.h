#pragma once

#include "conformance/import/columns.h"

namespace mbconform {

enum class LimitUnits : std::uint8_t { kRaw, kScaled };
template <>
inline constexpr auto kNames<LimitUnits> = std::to_array<std::string_view>({"raw", "scaled"});

// What the user says where the file does not.
struct ImportOptions {
  std::optional<int> base;
  std::optional<Table> table;
  std::optional<bool> has_references;
  std::optional<LimitUnits> limits;
  ColumnChoices columns;
  std::string encoding;
  std::vector<std::string> sheets;

  [[nodiscard]] bool declines(Column column) const { return columns.contains(column) && columns.at(column) == "none"; }
};

struct ImportedMap {
  std::string profile;               // Its YAML.
  std::vector<std::string> account;  // What was decided, what was left out, and last the count.
};

// `bytes` is CSV, TSV or an .xlsx workbook. Throws an InputError, which names the option that would settle it.
ImportedMap import_map(std::string_view bytes, const std::string& file_name, const std::string& profile_name,
                       const ImportOptions& options);

}  // namespace mbconform
