#include "conformance/import/cell_text.h"

#include <charconv>

#include "conformance/import/cells.h"

namespace mbconform {

std::string plain(std::string_view text) {
  std::string lower{text};
  std::transform(lower.begin(), lower.end(), lower.begin(),
                 [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  for (const auto& [fancy, simple] : {std::pair<std::string_view, std::string_view>{"–", "-"},
                                      {"—", "-"},
                                      {"−", "-"},
                                      {"…", ".."},
                                      {"～", "~"},
                                      {"×", "x"},
                                      {"’", "'"}}) {
    for (std::size_t at = 0; (at = lower.find(fancy, at)) != std::string::npos;)
      lower.replace(at, fancy.size(), simple);
  }
  return lower;
}

std::optional<long> whole_number(std::string_view digits, int base) {
  long value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, base);
  return error == std::errc{} && end == digits.end() && digits.size() <= 8 ? std::optional{value} : std::nullopt;
}

std::string words_of(std::string_view text) {
  std::string words = " ";
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto character = static_cast<unsigned char>(text[at]);
    const bool begins_a_hump =
        at > 1 && std::isupper(character) != 0 && std::islower(static_cast<unsigned char>(text[at - 1])) != 0;
    const bool is_a_letter = character >= 0x80 || std::isalnum(character) != 0;
    if ((!is_a_letter || begins_a_hump) && words.back() != ' ') words += ' ';
    if (is_a_letter) words += static_cast<char>(std::tolower(character));
  }
  return words.back() == ' ' ? words : words + ' ';
}

bool mentions(const std::string& words, std::string_view choices) {
  for (std::size_t end = 0; !choices.empty(); choices.remove_prefix(std::min(end + 1, choices.size()))) {
    end = std::min(choices.find('|'), choices.size());
    const std::string phrase{choices.substr(0, end)};
    if (words.find((phrase[0] & 0x80) != 0 ? phrase : ' ' + phrase + ' ') != std::string::npos) return true;
  }
  return false;
}

}  // namespace mbconform
