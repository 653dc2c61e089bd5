#include "conformance/import/register_rows.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/import/cell_text.h"
#include "conformance/import/map_file.h"
#include "conformance/import/sections.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

using TableSource = RegisterRow::TableSource;

constexpr std::size_t kLongestContinuedCell = 2000;
constexpr std::size_t kNearTheHeader = 3;

std::optional<WrittenAccess> access_in(const std::string& cell, const Columns::Place& place) {
  using enum WrittenAccess;
  const bool asks_read_only = place.header.asks_whether_read_only();
  const bool asks_writable = place.header.asks_whether_writable();
  const std::optional<bool> answer =
      asks_read_only || asks_writable || place.is_chosen ? parse_yes_or_no(cell) : std::nullopt;
  if (answer) return *answer != asks_read_only ? kBoth : kRead;
  if (cell.empty()) return place.header.words() == " write " ? std::optional{kRead} : std::nullopt;
  // A W in a column that marks what can be written does not say that it cannot be read.
  const std::optional<WrittenAccess> access = parse_access(cell);
  return asks_writable && place.only_marks && access == kWrite ? kBoth : access;
}

// Function codes such as "03/06".
bool names_a_read_and_a_write(const std::string& cell) {
  const std::string words = words_of(cell);
  return mentions(words, "1|01|0x01|3|03|0x03") && mentions(words, "5|05|0x05|6|06|0x06|15|0x0f|16|0x10");
}

class SheetReader {
 public:
  SheetReader(const Sheet& sheet, const ImportOptions& options, RegisterRows& map)
      : sheet_{sheet}, options_{options}, map_{map} {
    follow_heading(sheet.name);
  }

  void read(const std::vector<Section>& sections) {
    std::size_t index = 0;
    for (const Section& section : sections) {
      pass_over(index, section.header);
      use(section.columns);
      map_.sections.push_back({sheet_.name, sheet_.place_of(sheet_.row(section.first).line)});
      for (index = section.first; index < section.end; ++index) add(sheet_.row(index));
    }
    pass_over(index, sheet_.size());
  }

 private:
  void pass_over(std::size_t first, std::size_t end) {
    for (std::size_t index = first; index < end; ++index) {
      const SheetRow row = sheet_.row(index);
      const auto before = heading_;
      const bool has_numbers = std::any_of(row.cells.begin(), row.cells.end(), [](std::string_view cell) {
        return parse_address(cell, false).has_value();
      });
      has_numbers&& row.filled() > 2 ? leave_out(row, "it is not under a header of registers") : add_heading(row);
      // A sentence far above the table is about something else.
      if (end - index > kNearTheHeader && heading_.second == TableSource::kSentence &&
          parts_of(words_of(row.excerpt())).size() > 8)
        heading_ = before;
    }
  }

  void use(std::shared_ptr<const Columns> columns) {
    if (!columns->question.empty())
      throw InputError{(sheet_.name.empty() ? "" : fmt::format("in the sheet {}, ", sheet_.name)) + columns->question};
    for (const std::string& line : columns->account) {
      if (std::find(map_.decisions.begin(), map_.decisions.end(), line) == map_.decisions.end())
        map_.decisions.push_back(line);
    }
    columns_ = std::move(columns);
    follows_a_register_ = false;
  }

  void follow_heading(std::string_view text) {
    // A paragraph may mention any table.
    constexpr std::size_t kLongestHeading = 100;
    if (text.size() > kLongestHeading) text = text.substr(0, text.find('('));
    const auto table =
        options_.declines(Column::kTable) || text.size() > kLongestHeading ? std::nullopt : table_of_heading(text);
    if (!table) return;
    heading_ = {table, is_only_a_table(text) ? TableSource::kHeading : TableSource::kSentence};
    table_above_.reset();
  }

  void leave_out(const SheetRow& row, std::string_view why) {
    map_.left_out.push_back(fmt::format("{}: {}: {}", sheet_.place_of(row.line), why, row.excerpt()));
    follows_a_register_ = false;
  }

  void add_heading(const SheetRow& row) {
    follow_heading(fmt::format("{}", fmt::join(row.cells, " ")));
    ++map_.headings;
    leave_out(row, "a title or a heading");
  }

  void add(const SheetRow& row) {
    if (sheet_.struck_lines.contains(row.line)) return leave_out(row, "it is struck out");
    const Columns::Place& place = columns_->place_in(row, Column::kAddress);
    const std::string_view text = row.cell(place.index);
    if (const auto address = is_commented_out(row) ? std::nullopt : parse_address(text, place.is_hex)) {
      if (!continues_the_last(row)) add_register(row, *address);
    } else if (text.empty() && !map_.rows.empty() && map_.rows.back().columns == columns_ &&
               parse_bit(columns_->cell(row, Column::kBit))) {
      // The rows of a register's bits often give its address only once.
      add_bit(row, map_.rows.back());
    } else if (!text.empty() || !continues_the_last(row)) {
      if (row.filled() == 1 || row.cell(0).starts_with('#')) return add_heading(row);
      leave_out(row, text.empty() ? "it has no address" : fmt::format("'{:.30}' is not an address", text));
    }
  }

  // A long list of values may go on in the rows below, alone or beside merged cells.
  bool continues_the_last(const SheetRow& row) {
    const std::string_view values = columns_->cell(row, Column::kValues);
    const bool says_nothing = values.empty() && columns_->cell(row, Column::kAddress).empty();
    if (!follows_a_register_ || says_nothing || table_of_heading(values)) return false;
    RegisterRow& last = map_.rows.back();
    const auto is_new = [&](const auto& item) {
      const std::string_view cell = columns_->cell(row, item.first);
      return item.first != Column::kValues && !is_placeholder(cell) && cell != last[item.first];
    };
    if (std::any_of(columns_->places.begin(), columns_->places.end(), is_new)) return false;
    std::string& all = last.cells[static_cast<std::size_t>(Column::kValues)];
    if (!values.empty() && !all.ends_with(values) && all.size() < kLongestContinuedCell)
      (all += all.empty() ? "" : "; ") += values;
    ++map_.continuations;
    return true;
  }

  void take_cells(const SheetRow& row, RegisterRow& entry) const {
    entry.place = sheet_.place_of(row.line);
    entry.section = map_.sections.size() - 1;
    entry.columns = columns_;
    entry.is_ragged = !columns_->header.empty() && sheet_.delimiter != 0 && row.cells.size() > columns_->header.size();
    entry.unused.clear();
    for (const auto& [column, places] : columns_->places) {
      const std::string_view cell = columns_->cell(row, column);
      if (!is_placeholder(cell)) entry.cells[static_cast<std::size_t>(column)] = cell;
    }
    entry.type = parse_type(entry[Column::kType]);
    if (columns_->has(Column::kAccess))
      entry.access = access_in(entry[Column::kAccess], columns_->place_in(row, Column::kAccess));
    if (entry.access == WrittenAccess::kBoth && columns_->read_marks &&
        !parse_yes_or_no(row.cell(*columns_->read_marks)).value_or(!is_placeholder(row.cell(*columns_->read_marks))))
      entry.access = WrittenAccess::kWrite;
    if (entry[Column::kAccess].empty() && names_a_read_and_a_write(entry[Column::kTable]))
      entry.access = WrittenAccess::kBoth;
    entry.has_an_offset =
        columns_->value_offset && parse_number(row.cell(*columns_->value_offset), DecimalMark::kPoint).value_or(0) != 0;
    if (!entry.access) entry.ignore({Column::kAccess}, "they do not say whether the value can be written");
    const std::optional<int> bit = parse_bit(entry[Column::kBit]);
    // Some maps give "BIT03" as a type.
    if (const auto in_type =
            in_lower_case(entry[Column::kType]).starts_with("bit") ? parse_bit(entry[Column::kType]) : std::nullopt;
        in_type && *in_type < 16)
      entry.written.bit = in_type;
    bit ? static_cast<void>(entry.written.bit = bit) : entry.ignore({Column::kBit}, "they are not the number of a bit");
  }

  void add_bit(const SheetRow& row, RegisterRow entry) {
    take_cells(row, entry);
    map_.rows.push_back(std::move(entry));
  }

  // Notes where its table comes from, and takes a heading's if it has none.
  void settle_table(RegisterRow& entry, const Columns::Place& own) const {
    const bool is_a_bare_number =
        parse_digits<int>(entry[Column::kTable]) && columns_->header_of(Column::kTable).words() == " function ";
    if (entry.table) {
      entry.table_source = is_a_bare_number && !options_.columns.contains(Column::kTable) ? TableSource::kBareNumber
                                                                                          : TableSource::kOwnCell;
      return;
    }
    const auto of_column = own.index < columns_->header.size() && !options_.declines(Column::kTable)
                               ? table_of_heading(columns_->header[own.index])
                               : std::nullopt;
    std::tie(entry.table, entry.table_source) = of_column ? std::pair{of_column, TableSource::kHeading} : heading_;
  }

  void add_register(const SheetRow& row, const WrittenAddress& address) {
    RegisterRow entry{.written = address};
    take_cells(row, entry);
    const Columns::Place& own = columns_->place_in(row, Column::kAddress);
    for (const Columns::Place& other : columns_->places.at(Column::kAddress)) {
      if (&other != &own && !entry.also_written)
        entry.also_written = parse_address(row.cell(other.index), other.is_hex);
    }
    entry.table = address.table ? address.table : parse_table(entry[Column::kTable]);
    // Some maps give "Coil" as a type.
    if (!entry.table && !entry.type && is_only_a_table(entry[Column::kType]))
      entry.table = table_named_in(entry[Column::kType]);
    if (!entry.type && !table_named_in(entry[Column::kType]))
      entry.ignore({Column::kType}, "import does not know the type, and so has no width or sign from it");
    if (!entry.table && !entry[Column::kTable].empty()) {
      if (!options_.table)
        return leave_out(row, fmt::format("'{:.30}' names no table, and --table is not given", entry[Column::kTable]));
      entry.ignore({Column::kTable}, "they name no table (--table applies)");
    } else if (columns_->has(Column::kTable)) {
      // CSV has a merged cell only in its first row.
      table_above_ = entry.table = entry.table ? entry.table : table_above_;
    }
    settle_table(entry, own);
    map_.rows.push_back(std::move(entry));
    follows_a_register_ = true;
  }

  const Sheet& sheet_;
  const ImportOptions& options_;
  RegisterRows& map_;
  std::shared_ptr<const Columns> columns_;
  std::pair<std::optional<Table>, TableSource> heading_;
  std::optional<Table> table_above_;
  bool follows_a_register_ = false;
};

// A spreadsheet may write a whole number as 40001.0.
void forget_false_bits(RegisterRows& map) {
  const auto has_a_point = [](const RegisterRow& row) { return row.written.bit && row[Column::kBit].empty(); };
  const auto is_a_true_bit = [&](const RegisterRow& row) {
    return has_a_point(row) && !row[Column::kAddress].ends_with(".0");
  };
  if (std::any_of(map.rows.begin(), map.rows.end(), is_a_true_bit)) return;
  for (RegisterRow& row : map.rows) {
    if (has_a_point(row)) row.written.bit.reset();
  }
}

// A program's configuration may have other kinds of row between the registers, such as one for each device. No header
// can then name all the columns.
void leave_out_other_kinds(RegisterRows& map) {
  const auto is_typed = [](const RegisterRow& row) { return row.type.has_value(); };
  if (10 * std::count_if(map.rows.begin(), map.rows.end(), is_typed) < 6 * std::ssize(map.rows)) return;
  std::erase_if(map.rows, [&](const RegisterRow& row) {
    const bool is_another = !row.columns->header_of(Column::kType).suggests(Column::kType) && !row.type &&
                            !row.access && !row.is_reserved() && row.columns->has(Column::kAccess);
    if (is_another) map.leave_out(row, "it has no type and no access, as the other rows do");
    return is_another;
  });
}

// The numbers that are clear show how to read the others. Failing that, a file with commas between its cells comes
// from where the point is used.
DecimalMark decimal_mark_of(const RegisterRows& map, char delimiter) {
  std::set<DecimalMark> marks;
  for (const RegisterRow& row : map.rows) {
    for (const Column column : {Column::kMin, Column::kMax, Column::kScale, Column::kUnit})
      marks.insert(decimal_mark_in(row[column]));
  }
  marks.erase(DecimalMark::kUnknown);
  if (marks.empty()) return delimiter == ',' ? DecimalMark::kPoint : DecimalMark::kUnknown;
  return marks.size() == 1 ? *marks.begin() : DecimalMark::kUnknown;
}

[[noreturn]] void refuse_columns(const std::vector<Sheet>& sheets, const RegisterRows& map, const std::string& what,
                                 Column column) {
  const auto filled = std::find_if(sheets.begin(), sheets.end(), [](const Sheet& sheet) { return sheet.size() > 0; });
  const std::string notes = map.decisions.empty() ? "" : fmt::format(". {}", fmt::join(map.decisions, " "));
  if (filled == sheets.end()) throw InputError{"it is empty" + notes};
  if (sheets.size() == 1 && filled->size() == 1 && column == Column::kAddress)
    throw InputError{"it has one row, where a header and the registers below it are needed" + notes};
  SheetRow widest;
  for (std::size_t index = 0; index < std::min<std::size_t>(filled->size(), 10); ++index) {
    if (filled->row(index).cells.size() > widest.cells.size()) widest = filled->row(index);
  }
  throw InputError{fmt::format("{}. Line {} has '{:.300}'; give --column {}=HEADER, or the column's number{}", what,
                               widest.line, fmt::format("{}", fmt::join(widest.cells, "', '")), name_of(column),
                               notes)};
}

// A workbook also has revision histories and lists of codes, whose numbers are no addresses.
void drop_other_tables(std::vector<std::vector<Section>>& sections) {
  const auto is_doubtful = [](const Section& section) { return !section.columns->is_surely_a_map; };
  const auto has_only_doubtful = [&](const std::vector<Section>& some) {
    return std::all_of(some.begin(), some.end(), is_doubtful);
  };
  if (std::all_of(sections.begin(), sections.end(), has_only_doubtful)) return;
  for (std::vector<Section>& some : sections) std::erase_if(some, is_doubtful);
}

}  // namespace

bool RegisterRow::is_reserved() const {
  const auto says_so = [](const std::string& cell) {
    const std::string words = words_of(cell.substr(0, 40));
    return words.size() < 32 &&
           (mentions(words,
                     "reserved|not used|unused|not implemented|reserviert|nicht belegt|réservé|保留|预留|резерв") ||
            words == " spare " || words == " reserve ");
  };
  // "Reserved capacity" is a value, if the row says who may change it.
  const auto says_more = [](const std::string& cell) {
    const std::string words = words_of(cell.substr(0, 40));
    const std::vector<std::string_view> parts = parts_of(words);
    return parts.size() > 1 && parts[0] == "reserved" && parts[1].size() > 3 && parts[1][0] >= 'a' &&
           !mentions(words, "future|register|registers|internal|bits|address|area|word");
  };
  if (access && (says_more((*this)[Column::kName]) || says_more((*this)[Column::kDescription]))) return false;
  return says_so((*this)[Column::kName]) || says_so((*this)[Column::kDescription]) || says_so((*this)[Column::kType]);
}

bool RegisterRow::goes_on_from(const RegisterRow& earlier) const {
  const auto says_nothing_new = [&](Column column) {
    return (*this)[column].empty() || (*this)[column] == earlier[column];
  };
  const bool is_named = !(*this)[Column::kName].empty() || !(*this)[Column::kDescription].empty();
  return says_nothing_new(Column::kName) && says_nothing_new(Column::kDescription) && says_nothing_new(Column::kType) &&
         says_nothing_new(Column::kLength) &&
         ((is_named && !is_reserved()) || (!type && (*this)[Column::kLength].empty()));
}

void RegisterRow::ignore(std::initializer_list<Column> which, std::string_view why) {
  for (const Column column : which) {
    const bool is_noted =
        std::any_of(unused.begin(), unused.end(), [&](const UnusedCell& cell) { return cell.column == column; });
    if (!(*this)[column].empty() && !is_noted) unused.push_back({column, why});
  }
}

void RegisterRows::leave_out(const RegisterRow& row, std::string_view why) {
  left_out.push_back(fmt::format("{}: {}: {:.30} {:.50}", row.place, why, row[Column::kAddress], row[Column::kName]));
}

RegisterRows read_register_rows(std::string_view bytes, const ImportOptions& options) {
  RegisterRows map;
  const std::vector<Sheet> sheets = sheets_in(bytes, options, map.decisions);
  std::vector<std::vector<Section>> sections;
  std::transform(sheets.begin(), sheets.end(), std::back_inserter(sections),
                 [&](const Sheet& sheet) { return find_sections(sheet, options.columns); });
  if (options.sheets.empty()) drop_other_tables(sections);
  const auto has_any = [&](Column column) {
    return std::any_of(sections.begin(), sections.end(), [&](const std::vector<Section>& some) {
      return std::any_of(some.begin(), some.end(), [&](const Section& section) {
        return section.columns->has(column) &&
               (section.columns->places.at(column).front().is_chosen || !options.columns.contains(column));
      });
    });
  };
  if (!has_any(Column::kAddress)) {
    refuse_columns(sheets, map,
                   options.columns.contains(Column::kAddress)
                       ? fmt::format("no column '{}' with addresses was found", options.columns.at(Column::kAddress))
                       : "no column of addresses was found",
                   Column::kAddress);
  }
  for (const auto& [column, choice] : options.columns) {
    if (choice != "none" && !has_any(column))
      refuse_columns(sheets, map, fmt::format("there is no column '{}'", choice), column);
  }
  for (std::size_t index = 0; index < sheets.size(); ++index) {
    if (!sections[index].empty()) {
      SheetReader{sheets[index], options, map}.read(sections[index]);
    } else if (sheets[index].size() > 0) {
      map.decisions.push_back(fmt::format("The sheet {} has no column of addresses, and its {} rows are left out.",
                                          sheets[index].name, sheets[index].size()));
    }
  }
  forget_false_bits(map);
  leave_out_other_kinds(map);
  map.decimal_mark = decimal_mark_of(map, sheets.front().delimiter);
  return map;
}

}  // namespace mbconform
