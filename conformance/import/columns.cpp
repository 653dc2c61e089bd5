#include "conformance/import/columns.h"

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::size_t kLastHeaderRow = 60;
constexpr std::size_t kSampleRows = 80;

struct Spelling {
  std::optional<Column> column;
  std::string_view phrases;
};

// The first that a header mentions decides, so the narrower come first.
constexpr auto kSpellings = std::to_array<Spelling>({
    {std::nullopt,
     "write address|parameter number|device id|slave|unit id|station|default|step|version|firmware|is scale|write "
     "function|写功能码|字符长度"},
    {Column::kBit, "bit|bits|bit offset|位偏移"},
    {Column::kTable,
     "table|function|func|fc|funktion|funktionscode|register type|reg type|registertyp|object type|modbus "
     "type|area|功能码|寄存器类型"},
    {Column::kAccess,
     "access|r w|w r|rw|read write|write "
     "read|read "
     "only|readonly|writable|writeable|write|mode|permission|permissions|attribute|zugriff|accès|acceso|accesso|权限|"
     "读写|属性"},
    {Column::kMin, "min|minimum|low limit|lower limit|最小"},
    {Column::kMax, "max|maximum|high limit|upper limit|最大"},
    {Column::kLength,
     "length|len|count|size|words|quantity|qty|width|of registers|of regs|registers|bytes|anzahl|länge|长度|个数|数量"},
    {Column::kType, "type|datatype|format|typ|datentyp|tipo|类型"},
    {Column::kScale,
     "scale|scaling|factor|multiplier|gain|resolution|divisor|divider|faktor|skalierung|系数|倍率|精度"},
    {Column::kName, "name|title|tag|label|parameter name|variable|signal|designation|bezeichnung|nom|nombre|nome|名称"},
    {Column::kDescription,
     "description|desc|info|information|comment|comments|note|notes|remarks|meaning|beschreibung|描述|说明|备注"},
    {Column::kUnit, "unit|units|einheit|单位"},
    {Column::kAddress,
     "address|addresses|addr|adr|adresse|registeradresse|dirección|direccion|indirizzo|adres|地址|адрес|Адрес"},
    {Column::kValues, "values|range|enum|enumeration|coding|options|limits|scope|werte|wertebereich|范围"},
    {Column::kAddress, "register|reg|reference|ref|coil|modbus|registre|registro|寄存器"},
    {Column::kName, "parameter|point|item|object|参数"},
    {Column::kAddress, "offset|id|hex|dec|decimal|start"},
});

bool is_another_header(const SheetRow& row) {
  const auto is_the_word = [](const std::string& cell) {
    return cell.size() < 10 && mentions(words_of(cell), "address|addr|register|adresse");
  };
  return std::any_of(row.cells.begin(), row.cells.end(), is_the_word) &&
         std::none_of(row.cells.begin(), row.cells.end(), parse_number);
}

// The share of the cells below a header that `fits`, of those that have anything.
template <class Fits>
double share_below(const Sheet& sheet, std::size_t header_row, std::size_t place, Fits fits) {
  double filled = 0;
  double fitting = 0;
  for (std::size_t row = header_row + 1; row < std::min(sheet.rows.size(), header_row + kSampleRows); ++row) {
    if (fitting > 0 && is_another_header(sheet.rows[row])) break;
    const std::string_view cell =
        sheet.rows[row].cells.size() > 1 || sheet.rows[header_row].cells.size() == 1 ? sheet.rows[row].cell(place) : "";
    filled += cell.empty() ? 0 : 1;
    fitting += !cell.empty() && fits(cell) ? 1 : 0;
  }
  return filled > 0 ? fitting / filled : 0;
}

// Headers such as "Type" and "Size" mean different things in different files, and the cells tell which.
std::optional<Column> by_its_cells(const Sheet& sheet, const Columns& columns, std::size_t place, Column named) {
  const auto mostly = [&](auto fits) { return share_below(sheet, columns.header_row, place, fits) >= 0.5; };
  const bool has_numbers = mostly([](std::string_view cell) { return parse_number(cell).has_value(); });
  if (named == Column::kAddress) {
    const bool is_hex = columns.is_hex(sheet, place);
    if (mostly([&](std::string_view cell) { return parse_address(cell, is_hex).has_value(); })) return named;
  }
  if (named == Column::kAddress || named == Column::kType || named == Column::kLength || named == Column::kTable) {
    if ((named == Column::kTable || !has_numbers) && mostly(parse_table)) return Column::kTable;
    if (mostly(parse_type)) return Column::kType;
    if (named != Column::kLength &&
        mostly([](std::string_view cell) { return cell.size() < 12 && parse_access(cell, false); }))
      return Column::kAccess;
    if (named == Column::kAddress) return Column::kName;
    return named == Column::kLength && has_numbers ? std::optional{named} : std::nullopt;
  }
  return named;
}

std::optional<std::size_t> chosen_place(const SheetRow& header, const std::string& choice) {
  for (std::size_t place = 0; place < header.cells.size(); ++place) {
    if (header.cells[place] == choice || (words_of(choice) != " " && words_of(header.cells[place]) == words_of(choice)))
      return place;
  }
  const std::int64_t number = parse_integer(choice).value_or(0);
  return number >= 1 && number <= std::ssize(header.cells) ? std::optional{static_cast<std::size_t>(number - 1)}
                                                           : std::nullopt;
}

void add_by_spelling(const Sheet& sheet, Columns& columns, const ColumnChoices& choices, std::vector<bool> is_taken) {
  std::vector<std::string> words;
  std::transform(columns.header.cells.begin(), columns.header.cells.end(), std::back_inserter(words), words_of);
  for (const Spelling& spelling : kSpellings) {
    // Row numbers and a value's offset go by the last names too.
    if (&spelling == &kSpellings.back() && columns.has(Column::kAddress)) break;
    for (std::size_t place = 0; place < words.size(); ++place) {
      if (is_taken[place] || words[place].size() > 80 || !mentions(words[place], spelling.phrases)) continue;
      is_taken[place] = true;
      const auto column = spelling.column ? by_its_cells(sheet, columns, place, *spelling.column) : std::nullopt;
      if (column && !choices.contains(*column)) columns.places[*column].push_back(place);
    }
  }
}

}  // namespace

std::string_view Columns::cell(const SheetRow& row, Column column) const {
  if (!has(column)) return "";
  for (const std::size_t place : places.at(column)) {
    if (!row.cell(place).empty()) return row.cell(place);
  }
  return "";
}

std::string Columns::header_words(Column column) const { return words_of(cell(header, column)); }

bool Columns::is_hex(const Sheet& sheet, std::size_t place) const {
  const std::string words = words_of(header.cell(place));
  const auto has_bare_letters = [](std::string_view cell) {
    return cell.size() == 4 && std::isdigit(static_cast<unsigned char>(cell[0])) != 0 && !parse_address(cell, false) &&
           parse_address(cell, true);
  };
  if (mentions(words, "dec|decimal|dez|十进制")) return false;
  // A header of two rows: "Address" above "Hex" and "Dec".
  const bool is_hex_below =
      header_row + 1 < sheet.rows.size() && words_of(sheet.rows[header_row + 1].cell(place)) == " hex ";
  return is_hex_below || mentions(words, "hex|hexadecimal|十六进制") ||
         share_below(sheet, header_row, place, has_bare_letters) > 0.1;
}

std::optional<Columns> columns_at(const Sheet& sheet, std::size_t row, const ColumnChoices& choices) {
  Columns columns{row, sheet.rows[row]};
  std::vector<bool> is_taken(columns.header.cells.size());
  for (const auto& [column, choice] : choices) {
    const auto place = chosen_place(columns.header, choice);
    if (!place && choice != "none") return std::nullopt;
    if (place) columns.places[column] = {*place};
    if (place) is_taken[*place] = true;
  }
  add_by_spelling(sheet, columns, choices, is_taken);
  return columns.has(Column::kAddress) ? std::optional{std::move(columns)} : std::nullopt;
}

std::optional<Columns> find_columns(const Sheet& sheet, const ColumnChoices& choices) {
  std::optional<Columns> best;
  for (std::size_t row = 0; row < std::min(sheet.rows.size(), kLastHeaderRow); ++row) {
    std::optional<Columns> columns = columns_at(sheet, row, choices);
    const auto is_an_address = [&](const Columns& some) {
      return parse_address(some.cell(sheet.rows[row], Column::kAddress), false).has_value();
    };
    // Once addresses have begun, a later row is not the header.
    if (best && is_an_address(*best)) break;
    if (columns && (!best || columns->places.size() > best->places.size())) best = std::move(columns);
  }
  return best;
}

}  // namespace mbconform
