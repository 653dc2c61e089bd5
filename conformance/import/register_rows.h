#pragma once

#include <memory>

#include "conformance/import/import.h"

namespace mbconform {

// A row that has an address, with its cells by meaning.
struct RegisterRow {
  std::string place;  // "line 12".
  std::array<std::string, kNames<Column>.size()> cells;
  std::shared_ptr<const Columns> columns;
  WrittenAddress written;
  std::optional<WrittenAddress> also_written;  // In a second address column.
  std::optional<Table> table;
  bool is_ragged = false;         // It has more cells than the header, so later ones may have shifted.
  AddressRange range{Address{}};  // On the wire, once that is settled.

  [[nodiscard]] const std::string& operator[](Column column) const { return cells[static_cast<std::size_t>(column)]; }
};

struct RegisterRows {
  std::vector<RegisterRow> rows;
  std::vector<std::string> decisions;
  std::vector<std::string> left_out;  // Each with its place and the reason.
  std::size_t headings = 0;           // Those of them that are not register rows at all.

  void leave_out(const RegisterRow& row, std::string_view why);
};

// register_rows.cpp: finds the sheets, their headers and the rows.
RegisterRows read_register_rows(std::string_view bytes, const ImportOptions& options);

// addressing.cpp: gives each row its table and its range, or leaves it out.
void settle_addresses(RegisterRows& map, const ImportOptions& options);

}  // namespace mbconform
