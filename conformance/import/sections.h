#pragma once

#include <memory>

#include "conformance/import/columns.h"

namespace mbconform {

// The rows of a sheet under one header. The numbers are indices of its rows.
struct Section {
  std::size_t header = 0;  // The same as `first` if there is none.
  std::size_t first = 0;
  std::size_t end = 0;
  std::shared_ptr<const Columns> columns;
};

// Those that have a column of addresses, in order.
std::vector<Section> find_sections(const Sheet& sheet, const ColumnChoices& choices);

// Whether the row is switched off, as "# 10, Spare" is.
bool is_commented_out(const SheetRow& row);

}  // namespace mbconform
