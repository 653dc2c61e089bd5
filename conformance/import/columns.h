#pragma once

#include <map>

#include "conformance/import/cells.h"
#include "conformance/import/header_words.h"
#include "conformance/import/sheet.h"

namespace mbconform {

// The user's: a header's text, a column's number from 1, or "none".
using ColumnChoices = std::map<Column, std::string>;

// The columns under one header, and what each holds.
struct Columns {
  struct Place {
    std::size_t index = 0;
    HeaderWords header;
    bool is_hex = false;
    bool is_chosen = false;   // By the user.
    bool only_marks = false;  // It has a W for what can be written, and does not speak of reading.
  };

  std::vector<std::string> header;  // Empty if the table has none.
  // The likeliest first. Further ones say the same, or fill its blanks.
  std::map<Column, std::vector<Place>> places;
  std::optional<std::size_t> read_marks;    // Beside a column that marks what can be written.
  std::optional<std::size_t> value_offset;  // What is added to a value after its scale.
  bool is_surely_a_map = false;             // A list of error codes has numbers and names too.
  std::string question;                     // For the user, if two columns fit one role.
  std::map<Column, std::string> hints;      // On the unused columns that could have that role.
  std::vector<std::string> account;         // Which columns are used, and which are not.

  // The first such column that has something in this row, or else the first. There must be one.
  [[nodiscard]] const Place& place_in(const SheetRow& row, Column column) const;
  [[nodiscard]] std::string_view cell(const SheetRow& row, Column column) const;
  [[nodiscard]] const HeaderWords& header_of(Column column) const;
  [[nodiscard]] bool has(Column column) const { return places.contains(column); }
  // "'Access'", or "column 5".
  [[nodiscard]] std::string label(std::size_t index) const;
};

// The columns whose header, or number, is that choice.
std::vector<std::size_t> chosen_places(const std::vector<std::string>& header, const std::string& choice);

// Decides by the header and by these first rows below it. Nothing if no column holds addresses.
std::optional<Columns> find_columns(std::vector<std::string> header, std::vector<SheetRow> rows,
                                    const ColumnChoices& choices);

}  // namespace mbconform
