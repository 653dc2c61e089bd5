#pragma once

#include <map>

#include "conformance/import/cells.h"
#include "conformance/import/sheet.h"

namespace mbconform {

enum class Column : std::uint8_t {
  kAddress,
  kTable,
  kName,
  kAccess,
  kType,
  kLength,
  kBit,
  kMin,
  kMax,
  kValues,
  kScale,
  kUnit,
  kDescription
};
template <>
inline constexpr auto kNames<Column> =
    std::to_array<std::string_view>({"address", "table", "name", "access", "type", "length", "bit", "min", "max",
                                     "values", "scale", "unit", "description"});

// The user's: a header's text, a column's number from 1, or "none".
using ColumnChoices = std::map<Column, std::string>;

// A sheet's header, and what its columns hold.
struct Columns {
  std::size_t header_row = 0;
  SheetRow header;
  std::map<Column, std::vector<std::size_t>> places;  // The likeliest first.

  // From the first such column that has something in this row.
  [[nodiscard]] std::string_view cell(const SheetRow& row, Column column) const;
  [[nodiscard]] std::string header_words(Column column) const;
  [[nodiscard]] bool has(Column column) const { return places.contains(column); }
  // Whether the addresses there are hex even without a mark.
  [[nodiscard]] bool is_hex(const Sheet& sheet, std::size_t place) const;
};

// The best header among the first rows: it names an address column, and addresses follow.
std::optional<Columns> find_columns(const Sheet& sheet, const ColumnChoices& choices);

// The same, if this very row is one.
std::optional<Columns> columns_at(const Sheet& sheet, std::size_t row, const ColumnChoices& choices);

}  // namespace mbconform
