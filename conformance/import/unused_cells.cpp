#include "conformance/import/unused_cells.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mbconform {
namespace {

// The rows that one reason applies to.
class RowList {
 public:
  void add(const RegisterRow& row, const std::string& cells) {
    constexpr std::size_t kMostExamples = 8;
    if (++count_ <= kMostExamples) examples_.push_back(fmt::format("{} ({})", row.place, cells));
  }

  [[nodiscard]] std::string text() const {
    const std::size_t more = count_ - examples_.size();
    return fmt::format("{}{}", fmt::join(examples_, "; "), more == 0 ? "" : fmt::format("; and {} more rows", more));
  }

 private:
  std::vector<std::string> examples_;
  std::size_t count_ = 0;
};

std::string cell_text(const RegisterRow& row, Column column) {
  return fmt::format("{} '{:.30}'", name_of(column), row[column]);
}

}  // namespace

std::vector<std::string> notes_on_cells(const std::vector<RegisterRow>& rows) {
  std::map<std::string_view, RowList> doubts;
  std::map<std::string_view, RowList> unused;
  for (const RegisterRow& row : rows) {
    if (!row.doubt.empty()) doubts[row.doubt].add(row, cell_text(row, Column::kType));
    std::map<std::string_view, std::vector<std::string>> own;
    for (const UnusedCell& cell : row.unused) own[cell.why].push_back(cell_text(row, cell.column));
    for (const auto& [why, cells] : own) unused[why].add(row, fmt::format("{}", fmt::join(cells, ", ")));
  }
  std::vector<std::string> notes;
  notes.reserve(doubts.size() + unused.size());
  for (const auto& [why, list] : doubts)
    notes.push_back(fmt::format("Check these rows, since {}: {}.", why, list.text()));
  for (const auto& [why, list] : unused)
    notes.push_back(fmt::format("Cells not used, since {}: {}.", why, list.text()));
  return notes;
}

}  // namespace mbconform
