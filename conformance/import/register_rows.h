#pragma once

#include <memory>

#include "conformance/import/import.h"

namespace mbconform {

// Why a cell has no effect on the profile.
struct UnusedCell {
  Column column;
  std::string_view why;  // A literal that can follow "since".
};

// A row that has an address, with its cells by meaning.
struct RegisterRow {
  // What says which table it is in. The user's word outranks the last three, unless the file has several tables.
  enum class TableSource : std::uint8_t { kNone, kOwnCell, kBareNumber, kHeading, kSentence };

  std::string place;  // "line 12".
  std::size_t section = 0;
  std::array<std::string, kNames<Column>.size()> cells;  // Empty for a placeholder such as "-".
  std::shared_ptr<const Columns> columns;
  WrittenAddress written;
  std::optional<WrittenAddress> also_written;  // In a second address column.
  std::optional<Table> table;
  TableSource table_source = TableSource::kNone;
  std::optional<WrittenType> type;
  std::optional<WrittenAccess> access;
  bool has_an_offset = false;     // Its shown value is more than a multiple of the register.
  bool is_ragged = false;         // It has more cells than the header, so later ones may have shifted.
  AddressRange range{Address{}};  // On the wire, once that is settled.
  std::vector<UnusedCell> unused;
  std::string_view doubt;  // The same kind of text, about how its cells were used.

  [[nodiscard]] const std::string& operator[](Column column) const { return cells[static_cast<std::size_t>(column)]; }
  [[nodiscard]] bool is_reserved() const;
  // Whether it may list a further register of that row's value: it says nothing of its own.
  [[nodiscard]] bool goes_on_from(const RegisterRow& earlier) const;
  [[nodiscard]] bool holds_text() const { return type && type->kind == WrittenType::Kind::kText; }
  // Notes each of these cells that has something in it.
  void ignore(std::initializer_list<Column> which, std::string_view why);
};

struct SectionName {
  std::string sheet;
  std::string place;  // Of its first row.
};

struct RegisterRows {
  std::vector<RegisterRow> rows;
  std::vector<SectionName> sections;
  DecimalMark decimal_mark = DecimalMark::kUnknown;
  std::vector<std::string> decisions;
  std::vector<std::string> left_out;  // Each with its place and the reason.
  std::size_t headings = 0;           // Those of them that are not register rows at all.
  std::size_t continuations = 0;      // Rows whose text was added to the one above.

  void leave_out(const RegisterRow& row, std::string_view why);
};

// register_rows.cpp: finds the sheets, their headers and the rows.
RegisterRows read_register_rows(std::string_view bytes, const ImportOptions& options);

// addressing.cpp: gives each row its table and its first address, or leaves it out.
void settle_addresses(RegisterRows& map, const ImportOptions& options);

// neighbours.cpp: says which rows do not fit those around them. Throws an InputError if whole sheets collide.
void compare_neighbours(RegisterRows& map, const ImportOptions& options);

// widths.cpp: sorts the rows by table and address, and gives each its whole range.
void settle_widths(RegisterRows& map);

}  // namespace mbconform
