#pragma once

#include <pugixml.hpp>

#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace mbconform {

// The XML files in a zip archive. Each call throws an InputError, with the library's reason, if they are damaged.
class ZippedXml {
 public:
  explicit ZippedXml(std::string_view bytes);

  // Calls back for each element of that name, with any prefix, and holds only one in memory. A file that is not there
  // has none.
  void for_each(const std::string& file, std::string_view element,
                const std::function<void(pugi::xml_node)>& on_element);
  [[nodiscard]] bool has(const std::string& file) const;

 private:
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
};

// These ignore prefixes too.
bool is_named(pugi::xml_node node, std::string_view name);
pugi::xml_node child_of(pugi::xml_node parent, std::string_view name);

}  // namespace mbconform
