#include "conformance/import/cell_text.h"

#include "conformance/import/cells.h"
#include "conformance/load/numbers.h"

namespace mbconform {

std::string replace_all(std::string text, std::initializer_list<Replacement> replacements) {
  for (const auto& [old_text, new_text] : replacements) {
    for (std::size_t at = 0; (at = text.find(old_text, at)) != std::string::npos; at += new_text.size())
      text.replace(at, old_text.size(), new_text);
  }
  return text;
}

std::string plain(std::string_view text) {
  return replace_all(in_lower_case(text),
                     {{"–", "-"}, {"—", "-"}, {"−", "-"}, {"…", ".."}, {"～", "~"}, {"×", "x"}, {"’", "'"}});
}

std::optional<std::int64_t> whole_number(std::string_view digits, int base) {
  return digits.size() <= 8 ? parse_digits<std::int64_t>(digits, base) : std::nullopt;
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
