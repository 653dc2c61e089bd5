#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mbconform {

inline constexpr std::size_t kMostSheetRows = 300'000;
inline constexpr std::size_t kMostColumns = 256;

// It points into its sheet.
struct SheetRow {
  std::size_t line = 0;
  std::vector<std::string_view> cells;  // Trimmed, and the last one is not empty.

  [[nodiscard]] std::string_view cell(std::size_t index) const { return index < cells.size() ? cells[index] : ""; }
  [[nodiscard]] std::size_t filled() const;
  // Its cells on one short line.
  [[nodiscard]] std::string excerpt() const;
};

// A table as a file has it, without its blank rows. A cell takes no more memory than its text.
class Sheet {
 public:
  std::string name;  // Of a workbook's sheet.
  bool is_hidden = false;
  char delimiter = 0;              // Of CSV.
  std::size_t first_cut_line = 0;  // That has something beyond the last column that is read; 0 if none has.
  std::vector<std::size_t> lines_with_an_open_quote;  // Of CSV, where that has taken in further cells or rows.
  std::set<std::size_t> struck_lines;
  std::size_t hidden_rows = 0;

  // Throws an InputError past the limit on rows.
  void add(std::size_t line, std::span<const std::string> cells);
  void reserve(std::size_t bytes) { text_.reserve(bytes); }

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] SheetRow row(std::size_t index) const;
  // "line 12", or "sheet Alarms, row 12".
  [[nodiscard]] std::string place_of(std::size_t line) const;

 private:
  struct Extent {
    std::size_t line;
    std::size_t begin;
    std::size_t size;
  };

  std::string text_;  // With a line feed after each cell.
  std::vector<Extent> rows_;
};

// csv.cpp. It stops after `most_rows`.
Sheet read_csv(std::string_view text, char delimiter, std::size_t most_rows = kMostSheetRows + 1);

// xlsx.cpp. Throws an InputError if the bytes are no workbook.
std::vector<Sheet> read_xlsx(std::string_view bytes);

}  // namespace mbconform
