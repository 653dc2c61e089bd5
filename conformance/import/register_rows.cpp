#include "conformance/import/register_rows.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/load/input_error.h"
#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

constexpr std::size_t kRowsToTellTheDelimiter = 150;

std::string excerpt(const SheetRow& row) {
  std::vector<std::string_view> filled;
  std::copy_if(row.cells.begin(), row.cells.end(), std::back_inserter(filled),
               [](const std::string& cell) { return !cell.empty(); });
  return fmt::format("{:.70}", fmt::format("{}", fmt::join(filled, " | ")));
}

// The delimiter is the one that gives the best header, or failing that the most cells.
Sheet read_delimited(std::string_view text, const ColumnChoices& choices) {
  std::pair<std::size_t, std::size_t> best;
  char chosen = ',';
  for (const char delimiter : {',', ';', '\t', '|'}) {
    const Sheet start = read_csv(text, delimiter, kRowsToTellTheDelimiter);
    const std::optional<Columns> columns = find_columns(start, choices);
    std::pair<std::size_t, std::size_t> score{columns ? columns->places.size() : 0, 0};
    for (const SheetRow& row : start.rows) score.second += std::min<std::size_t>(row.cells.size(), 3);
    if (score > best) chosen = delimiter;
    best = std::max(best, score);
  }
  return read_csv(text, chosen);
}

std::vector<Sheet> sheets_in(std::string_view bytes, const ImportOptions& options,
                             std::vector<std::string>& decisions) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0") || bytes.starts_with("%PDF"))
    throw InputError{"it is an .xls or a PDF file; save the table as .xlsx or CSV"};
  if (!bytes.starts_with("PK\3\4")) {
    const DecodedText decoded = decode_text(bytes, options.encoding);
    if (decoded.text.find('\0') != std::string::npos)
      throw InputError{"it is not text; save the table as .xlsx or CSV"};
    if (!decoded.encoding.starts_with("UTF") && options.encoding.empty()) {
      decisions.push_back(
          fmt::format("The text is taken to be {}; if names look wrong, give --encoding.", decoded.encoding));
    }
    return {read_delimited(decoded.text, options.columns)};
  }
  std::vector<Sheet> sheets = read_xlsx(bytes);
  if (options.sheet.empty()) return sheets;
  std::vector<std::string> names;
  for (Sheet& sheet : sheets) {
    if (sheet.name == options.sheet) return {std::move(sheet)};
    names.push_back(sheet.name);
  }
  throw InputError{unknown_name_message("sheet", options.sheet, names)};
}

class SheetReader {
 public:
  SheetReader(const Sheet& sheet, const ImportOptions& options, RegisterRows& map)
      : sheet_{sheet}, options_{options}, map_{map}, section_{table_of_heading(sheet.name)} {}

  void read(Columns first) {
    for (std::size_t index = 0; index < first.header_row; ++index) add_heading(sheet_.rows[index]);
    const std::size_t header_row = first.header_row;
    use(std::move(first));
    // With columns given by number, there may be no header at all.
    const bool has_header = !address_in(sheet_.rows[header_row], 0);
    for (std::size_t index = header_row + (has_header ? 1 : 0); index < sheet_.rows.size(); ++index) {
      const SheetRow& row = sheet_.rows[index];
      if (address_in(row, 0)) {
        add_register(row);
      } else if (std::optional<Columns> columns =
                     row.cells.size() > 1 ? columns_at(sheet_, index, options_.columns) : std::nullopt;
                 columns && 2 * columns->places.size() > columns_->places.size()) {
        use(*std::move(columns));
      } else {
        add_other(row);
      }
    }
  }

 private:
  void use(Columns columns) {
    is_hex_.clear();
    for (const std::size_t place : columns.places[Column::kAddress]) is_hex_.push_back(columns.is_hex(sheet_, place));
    std::vector<std::string> meanings;
    meanings.reserve(columns.places.size());
    for (const auto& [column, places] : columns.places)
      meanings.push_back(fmt::format("{} is '{}'", name_of(column), columns.header.cell(places.front())));
    const std::string decision = fmt::format("Columns: {}.", fmt::join(meanings, ", "));
    if (map_.decisions.empty() || map_.decisions.back() != decision) map_.decisions.push_back(decision);
    columns_ = std::make_shared<const Columns>(std::move(columns));
  }

  [[nodiscard]] std::string place_of(const SheetRow& row) const {
    return sheet_.name.empty() ? fmt::format("line {}", row.line)
                               : fmt::format("sheet {}, row {}", sheet_.name, row.line);
  }

  [[nodiscard]] std::optional<WrittenAddress> address_in(const SheetRow& row, std::size_t which) const {
    const std::vector<std::size_t>& places = columns_->places.at(Column::kAddress);
    const bool is_commented_out = row.cell(0).starts_with("# ") || row.cell(0).starts_with("//");
    return which < places.size() && !is_commented_out ? parse_address(row.cell(places[which]), is_hex_[which])
                                                      : std::nullopt;
  }

  void add_heading(const SheetRow& row) {
    if (const auto table = table_of_heading(excerpt(row))) {
      section_ = table;
      table_above_.reset();
    }
    ++map_.headings;
    map_.left_out.push_back(fmt::format("{}: a title or a heading: {}", place_of(row), excerpt(row)));
  }

  void add_other(const SheetRow& row) {
    const std::string_view address = row.cell(columns_->places.at(Column::kAddress).front());
    const auto filled =
        std::count_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) { return !cell.empty(); });
    if (filled == 1 || row.cell(0).starts_with('#')) return add_heading(row);
    // The rows of a register's bits often give its address only once.
    if (address.empty() && !map_.rows.empty() && parse_number(columns_->cell(row, Column::kBit)))
      return add_register(row, map_.rows.back());
    map_.left_out.push_back(fmt::format(
        "{}: {}: {}", place_of(row),
        address.empty() ? "it has no address" : fmt::format("'{:.30}' is not an address", address), excerpt(row)));
  }

  void add_register(const SheetRow& row, RegisterRow entry = {}) {
    const bool continues = entry.columns != nullptr;
    entry.place = place_of(row);
    entry.columns = columns_;
    for (std::size_t column = 0; column < entry.cells.size(); ++column) {
      const std::string_view cell = columns_->cell(row, static_cast<Column>(column));
      if (!continues || !cell.empty()) entry.cells[column] = cell;
    }
    entry.is_ragged = row.cells.size() > columns_->header.cells.size();
    if (!continues) {
      entry.written = address_in(row, 0).value_or(WrittenAddress{});
      entry.also_written = address_in(row, 1);
      entry.table = entry.written.table ? entry.written.table : parse_table(entry[Column::kTable]);
    }
    if (!entry.table && !entry[Column::kTable].empty())
      return map_.leave_out(entry, fmt::format("'{:.30}' names no table", entry[Column::kTable]));
    // Merged cells name a table only in its first row.
    if (!entry.table && columns_->has(Column::kTable)) entry.table = table_above_;
    table_above_ = entry.table;
    if (!entry.table) entry.table = section_;
    if (const auto bit = parse_number(entry[Column::kBit]); bit && *bit >= 0 && *bit < 32)
      entry.written.bit = static_cast<int>(*bit);
    map_.rows.push_back(std::move(entry));
  }

  const Sheet& sheet_;
  const ImportOptions& options_;
  RegisterRows& map_;
  std::shared_ptr<const Columns> columns_;
  std::vector<bool> is_hex_;
  std::optional<Table> section_;
  std::optional<Table> table_above_;
};

// A spreadsheet may write every whole number as 40001.0.
void forget_false_bits(RegisterRows& map) {
  const auto ends_in_zero = [](const RegisterRow& row) {
    return row[Column::kAddress].ends_with(".0") && row[Column::kBit].empty();
  };
  if (!std::all_of(map.rows.begin(), map.rows.end(), ends_in_zero)) return;
  for (RegisterRow& row : map.rows) row.written.bit.reset();
}

[[noreturn]] void refuse_headerless(const std::vector<Sheet>& sheets, const ImportOptions& options) {
  const auto filled =
      std::find_if(sheets.begin(), sheets.end(), [](const Sheet& sheet) { return !sheet.rows.empty(); });
  if (filled == sheets.end()) throw InputError{"it is empty"};
  if (sheets.size() == 1 && filled->rows.size() == 1)
    throw InputError{"it has one row, where a header and the registers below it are needed"};
  const std::span start = std::span{filled->rows}.first(std::min<std::size_t>(filled->rows.size(), 10));
  const SheetRow& widest = *std::max_element(
      start.begin(), start.end(), [](const SheetRow& a, const SheetRow& b) { return a.cells.size() < b.cells.size(); });
  throw InputError{fmt::format("{}. Line {} has '{:.300}'; give --column address=HEADER, or the column's number",
                               options.columns.empty()
                                   ? "no column of addresses was found"
                                   : "no row has the headers of --column above a column of addresses",
                               widest.line, fmt::format("{}", fmt::join(widest.cells, "', '")))};
}

}  // namespace

void RegisterRows::leave_out(const RegisterRow& row, std::string_view why) {
  left_out.push_back(fmt::format("{}: {}: {:.30} {:.50}", row.place, why, row[Column::kAddress], row[Column::kName]));
}

RegisterRows read_register_rows(std::string_view bytes, const ImportOptions& options) {
  RegisterRows map;
  const std::vector<Sheet> sheets = sheets_in(bytes, options, map.decisions);
  bool has_header = false;
  for (const Sheet& sheet : sheets) {
    if (std::optional<Columns> columns = find_columns(sheet, options.columns)) {
      has_header = true;
      SheetReader{sheet, options, map}.read(*std::move(columns));
    } else if (!sheet.rows.empty()) {
      map.decisions.push_back(fmt::format("The sheet {} has no column of addresses, and its {} rows are left out.",
                                          sheet.name, sheet.rows.size()));
    }
  }
  if (!has_header) refuse_headerless(sheets, options);
  forget_false_bits(map);
  return map;
}

}  // namespace mbconform
