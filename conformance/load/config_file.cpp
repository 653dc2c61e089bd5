#include "conformance/load/config_file.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

class ConfigReader {
 public:
  explicit ConfigReader(const std::string& name) : name_{name} {}

  void read(const toml::table& table, const std::string& section, int depth) {
    // "[profile.learn]" is the deepest section.
    constexpr int kDeepest = 2;
    for (const auto& [key, node] : table) {
      std::string word{key.str()};
      std::replace(word.begin(), word.end(), '_', '-');
      if (node.is_table() && word != "set" && depth < kDeepest) {
        read(*node.as_table(), section.empty() ? word : fmt::format("{} {}", section, word), depth + 1);
      } else {
        entries.push_back({section, word, values_of(node, word), node.is_boolean(), place_of(node)});
      }
    }
  }

  std::vector<ConfigEntry> entries;

 private:
  [[nodiscard]] std::string place_of(const toml::node& node) const {
    return fmt::format("{}:{}", name_, node.source().begin.line);
  }

  [[nodiscard]] std::string word_of(const toml::node& node, std::string_view key) const {
    if (const auto* text = node.as_string(); text != nullptr && text->get().find('\0') == std::string::npos)
      return text->get();
    if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
    if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
    if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
    throw InputError{fmt::format("{}: '{}' should be text in quotes, a number, true or false", place_of(node), key)};
  }

  [[nodiscard]] std::vector<std::string> values_of(const toml::node& node, const std::string& key) const {
    std::vector<std::string> values;
    if (const toml::array* list = node.as_array()) {
      for (const toml::node& item : *list) values.push_back(word_of(item, key));
    } else if (node.is_table() && key == "set") {
      for (const auto& [name, value] : *node.as_table())
        values.push_back(fmt::format("{}={}", name.str(), word_of(value, name.str())));
    } else {
      values.push_back(word_of(node, key));
    }
    return values;
  }

  const std::string& name_;
};

}  // namespace

std::vector<ConfigEntry> parse_config(std::string_view text, const std::string& name) {
  // The parser has no limit on how deep dotted keys go, so the size of the file must set one.
  constexpr std::size_t kLargest = 32'768;
  if (text.size() > kLargest) throw InputError{name + ":1: the file is larger than 32 KiB"};
  ConfigReader reader{name};
  try {
    reader.read(toml::parse(text), "", 0);
  } catch (const toml::parse_error& error) {
    // What the parser saw may be part of a password.
    const std::string_view cause = error.description().substr(0, error.description().find(", saw '"));
    throw InputError{
        fmt::format("{}:{}: not valid TOML: {}. Each line is KEY = VALUE, with text in quotes, as in parity = \"none\"",
                    name, error.source().begin.line, cause)};
  }
  return std::move(reader.entries);
}

}  // namespace mbconform
