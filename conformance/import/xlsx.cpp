// Debian has no library for the format, which is a zip archive of XML files.

#include <fmt/format.h>

#include <map>

#include "conformance/import/number_format.h"
#include "conformance/import/sheet.h"
#include "conformance/import/zipped_xml.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostText = std::size_t{128} << 20U;

// Both count from 1, and are 0 if the text does not give them.
struct CellName {
  std::size_t column = 0;
  std::size_t row = 0;
};

CellName cell_named(std::string_view name) {
  CellName cell;
  for (; !name.empty() && name[0] >= 'A' && name[0] <= 'Z'; name.remove_prefix(1))
    cell.column = std::min(26 * cell.column + static_cast<std::size_t>(name[0] - 'A' + 1), kMostColumns + 1);
  cell.row = parse_digits<std::size_t>(name).value_or(0);
  return cell;
}

// A workbook writes a control character as _x000D_, and the underscore of such text itself as _x005F_.
std::string unescaped(std::string text) {
  for (std::size_t at = 0; (at = text.find("_x", at)) != std::string::npos; ++at) {
    const bool is_closed = at + 6 < text.size() && text[at + 6] == '_';
    const auto code =
        is_closed ? parse_digits<std::uint16_t>(std::string_view{text}.substr(at + 2, 4), 16) : std::nullopt;
    if (!code) continue;
    const auto byte = [&](unsigned marks, unsigned shift) {
      return static_cast<char>(marks | (*code >> shift & 0x3FU));
    };
    const std::string wide = *code < 0x800 ? std::string{byte(0xC0, 6), byte(0x80, 0)}
                                           : std::string{byte(0xE0, 12), byte(0x80, 6), byte(0x80, 0)};
    text.replace(at, 7, *code < 0x80 ? std::string(1, static_cast<char>(*code)) : wide);
  }
  return text;
}

// Text in several styles comes in runs.
std::string text_of(pugi::xml_node item) {
  std::string text = child_of(item, "t").text().get();
  for (const pugi::xml_node run : item) text += is_named(run, "r") ? child_of(run, "t").text().get() : "";
  return unescaped(std::move(text));
}

// A merged cell's text belongs to each of its rows.
class MergedCells {
 public:
  void add(std::string_view range) {
    const CellName first = cell_named(range.substr(0, range.find(':')));
    const CellName last = cell_named(range.substr(range.find(':') + 1));
    if (last.row > first.row && first.column > 0) ahead_.emplace(first.row, CellName{first.column, last.row});
  }

  void fill(std::size_t line, std::vector<std::string>& cells) {
    std::erase_if(open_, [&](const auto& item) { return item.second.first < line; });
    for (const auto& [column, merged] : open_) {
      cells.resize(std::max(cells.size(), column));
      cells[column - 1] = merged.second;
    }
    for (auto [item, end] = ahead_.equal_range(line); item != end; ++item) {
      if (item->second.column <= cells.size())
        open_[item->second.column] = {item->second.row, cells[item->second.column - 1]};
    }
  }

 private:
  std::multimap<std::size_t, CellName> ahead_;                       // By first row: the column, and the last row.
  std::map<std::size_t, std::pair<std::size_t, std::string>> open_;  // By column: the last row, and the text.
};

class Workbook {
 public:
  explicit Workbook(std::string_view bytes) : parts_{bytes} {}

  std::vector<Sheet> sheets() {
    if (!parts_.has("xl/workbook.xml"))
      throw InputError{"it is a zip archive, but no .xlsx workbook; save it as .xlsx or CSV"};
    parts_.for_each("xl/sharedStrings.xml", "si", [&](pugi::xml_node item) {
      spend(strings_.emplace_back(text_of(item)).size() + sizeof(std::string));
    });
    read_formats();
    std::map<std::string, std::string> files;
    parts_.for_each("xl/_rels/workbook.xml.rels", "Relationship", [&](pugi::xml_node link) {
      const std::string target = link.attribute("Target").value();
      spend((files[link.attribute("Id").value()] = target.starts_with('/') ? target.substr(1) : "xl/" + target).size() +
            100);
    });
    std::vector<Sheet> sheets;
    parts_.for_each("xl/workbook.xml", "sheet", [&](pugi::xml_node listed) {
      const pugi::xml_attribute id =
          listed.find_attribute([](pugi::xml_attribute one) { return std::string_view{one.name()}.ends_with(":id"); });
      Sheet& sheet = sheets.emplace_back();
      spend(sizeof sheet);
      sheet.name = unescaped(listed.attribute("name").value());
      sheet.is_hidden = std::string_view{listed.attribute("state").as_string("visible")} != "visible";
      if (!parts_.has(files[id.value()]))
        throw InputError{fmt::format("it is a damaged workbook: the sheet {} is missing", sheet.name)};
      read_sheet(files[id.value()], sheet);
    });
    return sheets;
  }

 private:
  void spend(std::size_t size) {
    text_size_ += size;
    if (text_size_ > kMostText) throw InputError{fmt::format("it has more than {} MiB of text", kMostText >> 20U)};
  }

  void read_formats() {
    std::map<unsigned, std::string> own;
    parts_.for_each("xl/styles.xml", "numFmts", [&](pugi::xml_node list) {
      for (const pugi::xml_node format : list) {
        own[format.attribute("numFmtId").as_uint()] =
            std::string{format.attribute("formatCode").value()}.substr(0, 100);
      }
    });
    std::vector<bool> struck_fonts;
    parts_.for_each("xl/styles.xml", "fonts", [&](pugi::xml_node list) {
      for (const pugi::xml_node font : list) {
        const pugi::xml_node strike = child_of(font, "strike");
        struck_fonts.push_back(!strike.empty() && strike.attribute("val").as_bool(true));
      }
    });
    parts_.for_each("xl/styles.xml", "cellXfs", [&](pugi::xml_node list) {
      for (const pugi::xml_node style : list) {
        const unsigned font = style.attribute("fontId").as_uint();
        if (font < struck_fonts.size() && struck_fonts[font]) struck_styles_.insert(formats_.size());
        const unsigned id = style.attribute("numFmtId").as_uint();
        spend(formats_.emplace_back(own.contains(id) ? own[id] : built_in_number_format(id)).size() +
              sizeof(std::string));
      }
    });
  }

  [[nodiscard]] std::string value_of(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    const pugi::xml_text value = child_of(cell, "v").text();
    if (type == "inlineStr") return text_of(child_of(cell, "is"));
    // A program that writes a formula may leave it to a spreadsheet to work out.
    if (value.empty())
      return type == "n" && !child_of(cell, "f").empty() ? fmt::format("={}", child_of(cell, "f").text().get()) : "";
    if (type == "s") return value.as_uint() < strings_.size() ? strings_[value.as_uint()] : "";
    if (type == "b") return value.as_bool() ? "TRUE" : "FALSE";
    const std::size_t style = cell.attribute("s").as_uint();
    return type == "n" ? shown_number(value.as_double(), style < formats_.size() ? formats_[style] : "")
                       : unescaped(value.get());
  }

  void read_sheet(const std::string& file, Sheet& sheet) {
    MergedCells merged;
    parts_.for_each(file, "mergeCell", [&](pugi::xml_node cell) {
      spend(sizeof(std::string));
      merged.add(cell.attribute("ref").value());
    });
    unsigned line = 0;
    parts_.for_each(file, "row", [&](pugi::xml_node row) {
      line = row.attribute("r").as_uint(line + 1);
      std::vector<std::string> cells;
      std::size_t column = 0;
      bool is_struck = true;
      for (const pugi::xml_node cell : row) {
        column = std::min(std::max(cell_named(cell.attribute("r").value()).column, column + 1), kMostColumns + 1);
        std::string value = value_of(cell);
        if (value.empty()) continue;
        is_struck = is_struck && struck_styles_.contains(cell.attribute("s").as_uint());
        cells.resize(column);
        cells.back() = std::move(value);
      }
      if (cells.empty()) return;
      if (is_struck) sheet.struck_lines.insert(line);
      sheet.hidden_rows += row.attribute("hidden").as_bool() ? 1U : 0U;
      merged.fill(line, cells);
      for (const std::string& cell : cells) spend(cell.size() + 1);
      sheet.add(line, cells);
    });
  }

  ZippedXml parts_;
  std::vector<std::string> strings_;
  std::vector<std::string> formats_;  // By a cell's style.
  std::set<std::size_t> struck_styles_;
  std::size_t text_size_ = 0;
};

}  // namespace

std::vector<Sheet> read_xlsx(std::string_view bytes) { return Workbook{bytes}.sheets(); }

}  // namespace mbconform
