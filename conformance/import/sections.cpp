// Where a sheet's tables begin and end.

#include "conformance/import/sections.h"

#include "conformance/import/cell_text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostSampledRows = 1500;
constexpr std::size_t kMostRowsToCompare = 20;

bool is_a_number_or_an_address(std::string_view cell) {
  return cell.size() < 24 && cell.find_first_of(kDigits) != std::string_view::npos &&
         (parse_address(cell, false) || parse_number(cell, DecimalMark::kPoint));
}

// A header may have a model's number among its words.
bool is_mostly_words(const SheetRow& row) {
  const std::size_t allowed = row.filled() / 4;
  std::size_t numbers = 0;
  return std::none_of(row.cells.begin(), row.cells.end(),
                      [&](std::string_view cell) { return is_a_number_or_an_address(cell) && ++numbers > allowed; });
}

// What a row would say as a header.
struct HeaderLook {
  std::size_t known = 0;
  std::size_t whole = 0;  // Those cells that have nothing but a role's words.
  bool names_addresses = false;
  bool names_only_addresses = false;

  explicit HeaderLook(const SheetRow& row) {
    for (const std::string_view cell : row.cells) {
      const HeaderWords words{cell.size() < 80 ? cell : ""};
      const auto ranks = [&](int least) {
        return std::any_of(words.roles().begin(), words.roles().end(),
                           [&](const HeaderRole& role) { return role.rank() >= least; });
      };
      known += ranks(kTellingRank) ? 1U : 0U;
      whole += std::any_of(words.roles().begin(), words.roles().end(),
                           [](const HeaderRole& role) { return role.clarity == Clarity::kWhole; })
                   ? 1U
                   : 0U;
      names_addresses = names_addresses || words.suggests(Column::kAddress, kTellingRank);
      names_only_addresses = names_only_addresses || (words.suggests(Column::kAddress, kWholeRank) &&
                                                      (row.filled() > 1 || !table_named_in(cell)));
    }
  }
};

class SectionFinder {
 public:
  SectionFinder(const Sheet& sheet, const ColumnChoices& choices) : sheet_{sheet}, choices_{choices} {}

  std::vector<Section> find() {
    std::vector<std::size_t> headers;
    for (std::size_t index = 0; index < sheet_.size(); ++index) {
      if (!may_be_a_header(index)) continue;
      headers.push_back(index);
      if (has_a_second_row(index)) ++index;
    }
    std::vector<Section> sections;
    for (std::size_t which = 0; which < headers.size(); ++which) {
      const std::size_t end = which + 1 < headers.size() ? headers[which + 1] : sheet_.size();
      const std::size_t first = headers[which] + (has_a_second_row(headers[which]) ? 2 : 1);
      const std::optional<Section> section = section_at(headers[which], first, end);
      // A row of remarks may have some of a header's words.
      const bool is_next_to_the_last = !sections.empty() && sections.back().end == headers[which];
      const bool is_a_remark =
          is_next_to_the_last && (!section || is_poorer(*section->columns, *sections.back().columns));
      if (is_a_remark) sections.back().end = end;
      if (!section || is_a_remark) continue;
      if (is_next_to_the_last && is_a_preamble(sections.back(), *section)) sections.pop_back();
      sections.push_back(*section);
    }
    if (sections.empty()) add_unknown_table(sections);
    for (Section& section : sections) section.end = end_of_table(section);
    return sections;
  }

 private:
  [[nodiscard]] bool has_the_chosen_address(const SheetRow& row) const {
    const auto choice = choices_.find(Column::kAddress);
    return choice != choices_.end() && !parse_integer(choice->second) &&
           !chosen_places({row.cells.begin(), row.cells.end()}, choice->second).empty();
  }

  [[nodiscard]] bool may_be_a_header(std::size_t index) const {
    const SheetRow row = sheet_.row(index);
    if (!is_mostly_words(row)) return false;
    const bool has_numbers = std::any_of(row.cells.begin(), row.cells.end(), is_a_number_or_an_address);
    // Most rows that have one number are registers, and they are many.
    if (has_numbers && index >= kMostRowsToCompare) return false;
    const HeaderLook look{row};
    if (has_numbers) return look.names_only_addresses && look.whole >= 3;
    return look.names_only_addresses || (look.names_addresses && look.known >= 2) || has_the_chosen_address(row);
  }

  // "Address" above "Hex" and "Dec".
  [[nodiscard]] bool has_a_second_row(std::size_t index) const {
    if (index + 1 >= sheet_.size() || sheet_.row(index).filled() < 2) return false;
    const SheetRow row = sheet_.row(index + 1);
    return std::none_of(row.cells.begin(), row.cells.end(), is_a_number_or_an_address) &&
           !table_named_in(row.excerpt()) && 2 * HeaderLook{row}.whole >= row.filled() &&
           (row.filled() > 1 || HeaderLook{row}.names_addresses);
  }

  [[nodiscard]] std::vector<std::string> header_at(std::size_t index, std::size_t first) const {
    if (index == first) return {};
    const SheetRow upper = sheet_.row(index);
    const SheetRow lower = index + 1 < first ? sheet_.row(index + 1) : SheetRow{};
    std::vector<std::string> header;
    std::string_view group;
    for (std::size_t place = 0; place < std::max(upper.cells.size(), lower.cells.size()); ++place) {
      const std::string_view own = lower.cell(place);
      // A merged cell spans the columns that have their own names below it.
      if (!upper.cell(place).empty() || own.empty()) group = upper.cell(place);
      const HeaderWords words{own};
      const bool stands_alone = std::any_of(words.roles().begin(), words.roles().end(),
                                            [](const HeaderRole& role) { return role.rank() == kWholeRank; });
      header.emplace_back(stands_alone || own == group ? own : trimmed(std::string{group} + ' ' + std::string{own}));
    }
    return header;
  }

  [[nodiscard]] std::optional<Section> section_at(std::size_t header, std::size_t first, std::size_t end) const {
    std::vector<std::string> names = header_at(header, first);
    std::vector<SheetRow> rows;
    for (std::size_t index = first; index < end && rows.size() < kMostSampledRows; ++index) {
      SheetRow row = sheet_.row(index);
      if ((row.filled() > 1 || is_a_number_or_an_address(row.cells.back())) && !is_commented_out(row))
        rows.push_back(std::move(row));
    }
    std::optional<Columns> columns = find_columns(std::move(names), std::move(rows), choices_);
    if (!columns) return std::nullopt;
    return Section{header, first, end, std::make_shared<const Columns>(*std::move(columns))};
  }

  static bool is_poorer(const Columns& one, const Columns& other) {
    const auto named = [](const Columns& columns) {
      return std::count_if(columns.places.begin(), columns.places.end(),
                           [](const auto& item) { return item.second.front().header.suggests(item.first); });
    };
    return 2 * named(one) <= named(other) &&
           one.places.at(Column::kAddress).front().index == other.places.at(Column::kAddress).front().index &&
           !one.header_of(Column::kAddress).suggests(Column::kAddress, kWholeRank);
  }

  // Lines such as "Function: read holding registers" and "Unit: 1" may pass for a small table.
  static bool is_a_preamble(const Section& section, const Section& next) {
    return section.end - section.first <= 4 && section.columns->places.size() <= 2 && next.columns->places.size() > 2 &&
           !section.columns->header_of(Column::kAddress).suggests(Column::kAddress, kWholeRank);
  }

  // With no header at all, or with one whose word for the addresses is not known.
  void add_unknown_table(std::vector<Section>& sections) const {
    const auto is_data = [&](std::size_t index) {
      const SheetRow row = sheet_.row(index);
      return std::any_of(row.cells.begin(), row.cells.end(), is_a_number_or_an_address) && !is_commented_out(row) &&
             (row.filled() > 1 || index + 1 == sheet_.size() || sheet_.row(index + 1).filled() == 1);
    };
    std::size_t first = 0;
    while (first < sheet_.size() && !is_data(first)) ++first;
    if (first == sheet_.size()) return;
    std::optional<Section> section;
    for (std::size_t header = first; !section && header-- > 0;) {
      const SheetRow above = sheet_.row(header);
      if (above.filled() < std::min<std::size_t>(2, sheet_.row(first).filled()) ||
          (header > 0 && is_commented_out(above)))
        continue;
      // A header has a word above the addresses.
      section = section_at(header, header + 1, sheet_.size());
      if (section && section->columns->cell(above, Column::kAddress).empty()) section.reset();
      if (!section && !choices_.contains(Column::kAddress) && HeaderLook{above}.whole >= 2) return;
      break;
    }
    if (!section) section = section_at(first, first, sheet_.size());
    if (section) sections.push_back(*section);
  }

  // Another kind of table may follow, such as one of error codes. Its header is words, and its cells lie elsewhere.
  [[nodiscard]] std::size_t end_of_table(const Section& section) const {
    const Columns& columns = *section.columns;
    std::map<Column, std::size_t> filled;  // In the registers so far.
    for (std::size_t index = section.first; index < section.end; ++index) {
      const SheetRow row = sheet_.row(index);
      const std::string_view address = columns.cell(row, Column::kAddress);
      if (row.filled() < 2 || address.empty() || is_commented_out(row)) continue;
      if (std::any_of(row.cells.begin(), row.cells.end(), is_a_number_or_an_address)) {
        for (const auto& [column, places] : columns.places)
          filled[column] += has_its_kind(columns, row, column) ? 1U : 0U;
      } else if (lacks_a_usual_column(section, index, filled)) {
        return index;
      }
    }
    return section.end;
  }

  static bool has_its_kind(const Columns& columns, const SheetRow& row, Column column) {
    const std::string_view cell = columns.cell(row, column);
    return column == Column::kType ? parse_type(cell).has_value() : !cell.empty();
  }

  // Whether the next rows all lack what nearly every register so far has had.
  [[nodiscard]] bool lacks_a_usual_column(const Section& section, std::size_t index,
                                          std::map<Column, std::size_t>& filled) const {
    std::vector<SheetRow> rows;
    for (std::size_t next = index + 1; next < std::min(section.end, index + kMostRowsToCompare); ++next) {
      SheetRow row = sheet_.row(next);
      if (row.filled() > 1 && is_a_number_or_an_address(section.columns->cell(row, Column::kAddress)))
        rows.push_back(std::move(row));
    }
    const auto is_lacking = [&](Column column) {
      const auto has_it = [&](const SheetRow& row) { return has_its_kind(*section.columns, row, column); };
      return filled[column] > 0 && 10 * filled[column] >= 8 * filled[Column::kAddress] &&
             std::none_of(rows.begin(), rows.end(), has_it);
    };
    constexpr std::array kTelling{Column::kType, Column::kAccess, Column::kName};
    return rows.size() > 1 && std::any_of(kTelling.begin(), kTelling.end(), is_lacking);
  }

  const Sheet& sheet_;
  const ColumnChoices& choices_;
};

}  // namespace

bool is_commented_out(const SheetRow& row) {
  const std::string_view first = row.cell(0);
  // "#10" may be an address, and "#1 pump" a name.
  const bool is_a_number = first.size() > 1 && first[1] != ' ' &&
                           (kDigits.find(first[1]) != std::string_view::npos || parse_address(first, false));
  return first.starts_with("//") || (first.starts_with('#') && !is_a_number);
}

std::vector<Section> find_sections(const Sheet& sheet, const ColumnChoices& choices) {
  return SectionFinder{sheet, choices}.find();
}

}  // namespace mbconform
