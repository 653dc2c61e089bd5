#include "fuzz/sequence/options.h"

#include <fmt/format.h>

#include "conformance/load/node.h"

namespace mbconform {
namespace {

void set_option(FuzzerOptions& options, const std::string& name, const std::string& text) {
  // A node converts text as a file's values are converted, and complains in the same words.
  const Node value{
      .kind = Node::Kind::kScalar, .scalar = text, .file = std::make_shared<const SourceFile>(name), .line = 0};
  const std::map<std::string, std::function<void()>> setters{
      {"--profile", [&] { options.profile = text; }},
      {"--set", [&] { options.settings.push_back(text); }},
      {"--waive", [&] { options.waived.push_back(text); }},
      {"--out", [&] { options.out = text; }},
      {"--strict", [&] { options.is_strict = value.flag(); }},
      {"--stop-at-first", [&] { options.stops_at_first = value.flag(); }},
      {"--unit", [&] { options.unit = Unit{static_cast<std::uint8_t>(value.integer(1, 255))}; }},
      {"--baud", [&] { options.line.baud = static_cast<std::uint32_t>(value.integer(50, 4'000'000)); }},
      {"--parity", [&] { options.line.parity = value.named<Parity>(text); }},
      {"--stop-bits", [&] { options.line.stop_bits = value.integer(1, 2); }},
      {"--mode", [&] {
         options.line.mode = value.named<Mode>(text);
         if (options.line.mode == Mode::kTcp) value.reject("firmware speaks rtu or ascii");
       }}};
  if (const auto setter = setters.find(name); setter != setters.end()) return setter->second();
  std::vector<std::string> names;
  names.reserve(setters.size());
  for (const auto& [known, unused] : setters) names.push_back(known);
  throw InputError{unknown_name_message("option", name, names)};
}

}  // namespace

std::vector<std::string> FuzzerOptions::read(std::span<const std::string> words) {
  std::vector<std::string> joined;
  for (std::size_t index = 0; index < words.size(); ++index) {
    std::string& word = joined.emplace_back(words[index]);
    if (word == "--help") word = "-help=1";
    if (!word.starts_with("--")) continue;
    if (word == "--strict" || word == "--stop-at-first") word += "=true";
    if (word.find('=') == std::string::npos) {
      if (++index == words.size()) throw InputError{fmt::format("{} needs a value", word)};
      word += '=' + words[index];
    }
    set_option(*this, word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  }
  return joined;
}

}  // namespace mbconform
