#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mbconform {

struct SheetRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  // Trimmed.

  [[nodiscard]] std::string_view cell(std::size_t index) const {
    return index < cells.size() ? std::string_view{cells[index]} : "";
  }
};

// A table as a file has it, without its blank rows.
struct Sheet {
  std::string name;  // Of a workbook's sheet.
  std::vector<SheetRow> rows;

  // Throws an InputError past the limits.
  void add(std::size_t line, std::vector<std::string> cells);
};

inline constexpr std::size_t kMostSheetRows = 300'000;
inline constexpr std::size_t kMostColumns = 256;

// csv.cpp. It stops after `most_rows`.
Sheet read_csv(std::string_view text, char delimiter, std::size_t most_rows = kMostSheetRows + 1);

// xlsx.cpp. Throws an InputError if the bytes are no workbook.
std::vector<Sheet> read_xlsx(std::string_view bytes);

}  // namespace mbconform
