#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "conformance/import/sheet.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostLinesOfARow = 100;

// One row, read strictly: a stray quote must not swallow the rows after it.
class RowParser {
 public:
  RowParser(char delimiter, char quote) {
    csv_init(&parser_, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser_, static_cast<unsigned char>(delimiter));
    csv_set_quote(&parser_, static_cast<unsigned char>(quote));
    csv_set_space_func(&parser_, [](unsigned char character) { return character == ' ' ? 1 : 0; });
  }
  RowParser(const RowParser&) = delete;
  RowParser& operator=(const RowParser&) = delete;
  ~RowParser() { csv_free(&parser_); }

  // Takes the row's lines off `text`. Nothing, and `text` as it was, if its quotes make no sense.
  std::optional<std::vector<std::string>> take(std::string_view& text) && {
    std::string_view rest = text;
    for (std::size_t lines = 0; !is_whole_ && !rest.empty() && lines < kMostLinesOfARow; ++lines) {
      const std::string line = std::string{rest.substr(0, rest.find('\n'))} + '\n';
      if (csv_parse(&parser_, line.data(), line.size(), on_cell, on_row, this) != line.size()) return std::nullopt;
      rest.remove_prefix(std::min(line.size(), rest.size()));
    }
    if (!is_whole_) return std::nullopt;
    text = rest;
    return std::move(cells_);
  }

 private:
  static void on_cell(void* data, std::size_t size, void* self) {
    std::vector<std::string>& cells = static_cast<RowParser*>(self)->cells_;
    // One more than the limit shows that there are more.
    if (cells.size() < kMostColumns || (cells.size() == kMostColumns && size > 0))
      cells.emplace_back(size > 0 ? std::string{static_cast<const char*>(data), size} : "");
  }
  static void on_row(int /*terminator*/, void* self) { static_cast<RowParser*>(self)->is_whole_ = true; }

  csv_parser parser_{};
  std::vector<std::string> cells_;
  bool is_whole_ = false;
};

// Quotes that stand in the middle of a cell, as in 3/4" valve, are part of its text.
std::vector<std::string> take_loose_row(std::string_view& text, char delimiter) {
  constexpr char kNoQuote = '\r';
  std::vector<std::string> cells;
  bool is_open = false;
  for (const std::string& piece : RowParser{delimiter, kNoQuote}.take(text).value_or(std::vector<std::string>{})) {
    is_open ? static_cast<void>(cells.back() += delimiter + piece) : cells.push_back(piece);
    is_open = cells.back().starts_with('"') && std::count(cells.back().begin(), cells.back().end(), '"') == 1;
    if (cells.back().size() > 1 && cells.back().starts_with('"') && cells.back().ends_with('"'))
      cells.back() = cells.back().substr(1, cells.back().size() - 2);
  }
  return cells;
}

// Whether a line inside it begins with a number and the delimiter, and has more cells after that.
bool holds_a_row(std::string_view cell, char delimiter) {
  const std::size_t start = cell.find('\n');
  const std::size_t end = start == std::string_view::npos ? start : cell.find_first_not_of("0123456789", start + 1);
  return end != std::string_view::npos && end > start + 1 && cell[end] == delimiter && cell.find(delimiter) < start;
}

}  // namespace

Sheet read_csv(std::string_view text, char delimiter, std::size_t most_rows) {
  Sheet sheet;
  sheet.delimiter = delimiter;
  if (most_rows > kMostSheetRows) sheet.reserve(text.size() + 1);
  for (std::size_t line = 1; !text.empty() && sheet.size() < most_rows;) {
    const std::string_view before = text;
    std::optional<std::vector<std::string>> cells = RowParser{delimiter, '"'}.take(text);
    const bool is_loose = !cells;
    if (is_loose) cells = take_loose_row(text, delimiter);
    const auto has_taken_in_more = [&](const std::string& cell) {
      return (is_loose && cell.starts_with('"')) || holds_a_row(cell, delimiter);
    };
    if (std::any_of(cells->begin(), cells->end(), has_taken_in_more)) sheet.lines_with_an_open_quote.push_back(line);
    sheet.add(line, *cells);
    if (text.size() == before.size()) throw InputError{fmt::format("line {} cannot be read as CSV", line)};
    line += static_cast<std::size_t>(std::count(before.begin(), text.begin(), '\n'));
  }
  return sheet;
}

}  // namespace mbconform
