#include "conformance/load/source_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "conformance/load/invisible.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostRememberedLines = 10'000;

bool is_structural(std::string_view line, const Invisible& found) {
  const std::string_view before = line.substr(0, found.offset);
  if (found.bytes == "\t") return before.find_first_not_of(' ') == std::string_view::npos;
  return before.find_first_not_of(" \t-") == std::string_view::npos || before.ends_with(':');
}

}  // namespace

SourceFile::SourceFile(std::string name, std::string_view text) : name_{std::move(name)} {
  for (int number = 1; !text.empty() && unseen_.size() < kMostRememberedLines; ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view code = line.starts_with('#') ? "" : line.substr(0, line.find(" #"));
    for (auto found = find_invisible(code); found; found = find_invisible(code, found->offset + 1)) {
      const bool is_a_tab = found->bytes == "\t";
      const bool upsets = is_structural(line, *found);
      if (is_a_tab && !upsets) continue;
      const auto column =
          std::count_if(line.begin(), line.begin() + found->offset, [](char byte) { return (byte & 0xC0) != 0x80; });
      unseen_[number] = {found->description(), static_cast<std::size_t>(column) + 1, is_a_tab, upsets};
      break;
    }
  }
}

std::string SourceFile::message(int line, std::string_view cause) const {
  const std::string text = fmt::format("{}{}: {}", name_, line > 0 ? fmt::format(":{}", line) : "", cause);
  auto found = unseen_.find(line);
  if (found == unseen_.end() || found->second.is_a_tab) {
    // A key that it has moved or renamed is missed on another line.
    found = std::find_if(unseen_.begin(), unseen_.end(),
                         [](const auto& item) { return item.second.upsets_the_structure && !item.second.is_a_tab; });
  }
  return found == unseen_.end() ? text
                                : fmt::format("{} (line {} has {} in column {}, which may be the cause)", text,
                                              found->first, found->second.description, found->second.column);
}

std::string SourceFile::syntax_message(int line, std::string_view cause) const {
  // The parser may blame a neighbouring line.
  const auto end = unseen_.upper_bound(line + 1);
  const auto found = std::find_if(unseen_.lower_bound(line - 1), end,
                                  [](const auto& item) { return item.second.upsets_the_structure; });
  if (found == end) return message(line, fmt::format("not valid YAML: {}", cause));
  return fmt::format("{}:{}: not valid YAML: column {} has {}, where only spaces may stand", name_, found->first,
                     found->second.column, found->second.description);
}

}  // namespace mbconform
