#include "conformance/import/zipped_xml.h"

#include <fmt/format.h>
#include <zip.h>

#include <optional>
#include <vector>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

// A sheet is read twice.
constexpr std::size_t kMostUnpacked = std::size_t{2} << 30U;
constexpr std::size_t kLargestElement = std::size_t{32} << 20U;

[[noreturn]] void refuse_damaged(std::string_view library, std::string_view reason) {
  throw InputError{fmt::format("it is a damaged workbook, or is cut short; {} says: {}", library, reason)};
}

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

// Finds the elements of one name in XML that comes in pieces. They do not nest.
class ElementCutter {
 public:
  explicit ElementCutter(std::string_view name) : name_{name} {}

  void feed(std::string_view piece, const std::function<void(std::string_view)>& on_text) {
    text_ += piece;
    for (std::size_t end = 0; (next_ = std::min(text_.find('<', next_), text_.size())) < text_.size() &&
                              (end = text_.find('>', next_)) != std::string::npos;
         next_ = end + 1) {
      const bool closes = text_[next_ + 1] == '/';
      const std::size_t first = next_ + (closes ? 2 : 1);
      std::size_t last = first;
      while (last < end && text_[last] > ' ' && text_[last] != '/') ++last;
      if (without_prefix(std::string_view{text_}.substr(first, last - first)) != name_) continue;
      if (!closes) begin_ = next_;
      if (begin_ && (closes || text_[end - 1] == '/')) {
        on_text(std::string_view{text_}.substr(*begin_, end + 1 - *begin_));
        begin_.reset();
      }
    }
    const std::size_t done = begin_.value_or(next_);
    text_.erase(0, done);
    next_ -= done;
    if (begin_) begin_ = 0;
    if (text_.size() > kLargestElement) throw InputError{"it is a workbook with a row or a text of more than 32 MiB"};
  }

  [[nodiscard]] bool is_inside_one() const { return !text_.empty(); }

 private:
  std::string_view name_;
  std::string text_;
  std::size_t next_ = 0;
  std::optional<std::size_t> begin_;
};

}  // namespace

ZippedXml::ZippedXml(std::string_view bytes) : archive_{nullptr, zip_discard} {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  archive_.reset(source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, &error) : nullptr);
  const std::string reason = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (archive_) return;
  zip_source_free(source);
  refuse_damaged("libzip", reason);
}

bool ZippedXml::has(const std::string& file) const {
  return zip_name_locate(archive_.get(), file.c_str(), ZIP_FL_NOCASE) >= 0;
}

void ZippedXml::for_each(const std::string& file, std::string_view element,
                         const std::function<void(pugi::xml_node)>& on_element) {
  if (!has(file)) return;
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> opened{
      zip_fopen(archive_.get(), file.c_str(), ZIP_FL_NOCASE), zip_fclose};
  if (!opened) refuse_damaged("libzip", zip_strerror(archive_.get()));
  ElementCutter cutter{element};
  pugi::xml_document document;
  const auto parse = [&](std::string_view text) {
    const pugi::xml_parse_result result = document.load_buffer(
        text.data(), text.size(), pugi::parse_default | pugi::parse_ws_pcdata_single, pugi::encoding_utf8);
    if (!result) refuse_damaged("pugixml", fmt::format("{} in {}", result.description(), file));
    on_element(document.document_element());
  };
  std::vector<char> block(0x40000);
  for (zip_int64_t count = 0; (count = zip_fread(opened.get(), block.data(), block.size())) != 0;) {
    if (count < 0) refuse_damaged("libzip", zip_file_strerror(opened.get()));
    unpacked_ += static_cast<std::size_t>(count);
    if (unpacked_ > kMostUnpacked) throw InputError{"it unpacks to more than 1 GiB"};
    cutter.feed({block.data(), static_cast<std::size_t>(count)}, parse);
  }
  if (cutter.is_inside_one()) throw InputError{fmt::format("it is a damaged workbook: {} is cut short", file)};
}

bool is_named(pugi::xml_node node, std::string_view name) { return without_prefix(node.name()) == name; }

pugi::xml_node child_of(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is_named(node, name); });
}

}  // namespace mbconform
