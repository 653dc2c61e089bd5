// Debian has no library for the format, which is a zip archive of XML files.

#include <fmt/format.h>
#include <pugixml.hpp>
#include <zip.h>

#include <memory>

#include "conformance/import/sheet.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostUnpacked = std::size_t{128} << 20U;

class Workbook {
 public:
  explicit Workbook(std::string_view bytes) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr);
    if (archive_) return;
    zip_source_free(source);
    throw InputError{"it is a damaged workbook, or is cut short"};
  }

  std::vector<Sheet> sheets() {
    const pugi::xml_document book = part("xl/workbook.xml");
    if (!book.document_element()) throw InputError{"it is a zip archive, but no .xlsx workbook; save it as CSV"};
    const pugi::xml_document links = part("xl/_rels/workbook.xml.rels");
    const pugi::xml_document shared = part("xl/sharedStrings.xml");
    for (const pugi::xml_node item : shared.document_element()) strings_.push_back(text_of(item));
    std::vector<Sheet> sheets;
    for (const pugi::xml_node sheet : child_of(book.document_element(), "sheets")) {
      const pugi::xml_attribute id =
          sheet.find_attribute([](pugi::xml_attribute one) { return std::string_view{one.name()}.ends_with(":id"); });
      const std::string target =
          links.document_element().find_child_by_attribute("Id", id.value()).attribute("Target").value();
      sheets.push_back(read_sheet(sheet.attribute("name").value(),
                                  part(target.starts_with('/') ? target.substr(1) : "xl/" + target)));
    }
    return sheets;
  }

 private:
  static bool is_named(pugi::xml_node node, std::string_view name) {
    const std::string_view own = node.name();
    return own.substr(own.find(':') + 1) == name;
  }
  static pugi::xml_node child_of(pugi::xml_node parent, std::string_view name) {
    return parent.find_child([&](pugi::xml_node node) { return is_named(node, name); });
  }
  // Text in several styles comes in runs.
  static std::string text_of(pugi::xml_node item) {
    std::string text = child_of(item, "t").text().get();
    for (const pugi::xml_node run : item) text += is_named(run, "r") ? child_of(run, "t").text().get() : "";
    return text;
  }

  void spend(std::size_t size) {
    unpacked_ += size;
    if (unpacked_ > kMostUnpacked)
      throw InputError{fmt::format("it unpacks to more than {} MiB", kMostUnpacked >> 20U)};
  }

  // Empty if there is none.
  pugi::xml_document part(const std::string& name) {
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file{
        zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose};
    std::string text;
    std::vector<char> block(0x10000);
    zip_int64_t count = 0;
    while (file && (count = zip_fread(file.get(), block.data(), block.size())) > 0) {
      spend(static_cast<std::size_t>(count));
      text.append(block.data(), static_cast<std::size_t>(count));
    }
    pugi::xml_document document;
    if (file && (count < 0 ||
                 !document.load_buffer(text.data(), text.size(), pugi::parse_default | pugi::parse_ws_pcdata_single)))
      throw InputError{"it is a damaged workbook"};
    return document;
  }

  std::string value_of(pugi::xml_node cell) {
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_text value = child_of(cell, "v").text();
    if (type == "inlineStr") return text_of(child_of(cell, "is"));
    if (type == "s") return value.as_uint() < strings_.size() ? strings_[value.as_uint()] : "";
    // As the cell shows it: 0.1, not 0.10000000000000001.
    return (type.empty() || type == "n") && !value.empty() ? fmt::format("{:.12g}", value.as_double()) : value.get();
  }

  Sheet read_sheet(std::string name, const pugi::xml_document& document) {
    Sheet sheet{std::move(name)};
    unsigned line = 0;
    for (const pugi::xml_node row : child_of(document.document_element(), "sheetData")) {
      std::vector<std::string> cells;
      for (const pugi::xml_node cell : row) {
        std::size_t column = 0;
        for (const char* letter = cell.attribute("r").value();
             *letter >= 'A' && *letter <= 'Z' && column <= kMostColumns; ++letter)
          column = 26 * column + static_cast<std::size_t>(*letter - 'A' + 1);
        if (std::max(column, cells.size() + 1) > kMostColumns) break;
        cells.resize(std::max(column, cells.size() + 1));
        spend((cells.back() = value_of(cell)).size());
      }
      spend(cells.size() * sizeof(std::string));
      line = row.attribute("r").as_uint(line + 1);
      sheet.add(line, std::move(cells));
    }
    return sheet;
  }

  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr, zip_discard};
  std::vector<std::string> strings_;
  std::size_t unpacked_ = 0;
};

}  // namespace

std::vector<Sheet> read_xlsx(std::string_view bytes) { return Workbook{bytes}.sheets(); }

}  // namespace mbconform
