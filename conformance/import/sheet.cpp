#include "conformance/import/sheet.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "conformance/import/cell_text.h"
#include "conformance/load/input_error.h"
#include "conformance/load/invisible.h"

namespace mbconform {
namespace {

std::string tidied(std::string cell) {
  // Text from a PDF file has soft hyphens for the real ones.
  constexpr std::string_view kSoftHyphen = "\u00AD";
  for (std::size_t at = 1; (at = cell.find(kSoftHyphen, at)) != std::string::npos; ++at) {
    const auto is_a_digit = [&](std::size_t place) { return kDigits.find(cell[place]) != std::string_view::npos; };
    if (is_a_digit(at - 1) && is_a_digit(at + kSoftHyphen.size())) cell.replace(at, kSoftHyphen.size(), "-");
  }
  cell = replace_all(without_invisibles(cell), {{"\r\n", " "}, {"\n", " "}, {"\r", " "}});
  return std::string{trimmed(cell)};
}

}  // namespace

std::size_t SheetRow::filled() const {
  return cells.size() - static_cast<std::size_t>(std::count(cells.begin(), cells.end(), ""));
}

std::string SheetRow::excerpt() const {
  std::vector<std::string_view> shown = cells;
  std::erase(shown, "");
  return fmt::format("{:.70}", fmt::format("{}", fmt::join(shown, " | ")));
}

void Sheet::add(std::size_t line, std::span<const std::string> cells) {
  const std::size_t begin = text_.size();
  std::size_t end = begin;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    const std::string& cell = cells[index];
    const bool is_tidy = std::all_of(cell.begin(), cell.end(), [](char c) { return c > ' ' && c <= '~'; });
    const std::size_t before = text_.size();
    text_ += is_tidy ? cell : tidied(cell);
    if (text_.size() > before && index < kMostColumns) end = text_.size() + 1;
    if (text_.size() > before && index >= kMostColumns && first_cut_line == 0) first_cut_line = line;
    text_ += '\n';
  }
  text_.resize(end);
  if (end == begin) return;
  if (rows_.size() == kMostSheetRows) throw InputError{fmt::format("it has more than {} rows", kMostSheetRows)};
  rows_.push_back({line, begin, end - begin});
}

SheetRow Sheet::row(std::size_t index) const {
  SheetRow found{rows_[index].line};
  for (auto rest = std::string_view{text_}.substr(rows_[index].begin, rows_[index].size); !rest.empty();)
    rest.remove_prefix(found.cells.emplace_back(rest.substr(0, rest.find('\n'))).size() + 1);
  return found;
}

std::string Sheet::place_of(std::size_t line) const {
  return name.empty() ? fmt::format("line {}", line) : fmt::format("sheet {}, row {}", name, line);
}

}  // namespace mbconform
