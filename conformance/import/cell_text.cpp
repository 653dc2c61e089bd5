#include "conformance/import/cell_text.h"

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

// Latin-1's and Russian capitals become small, and the full-width forms of East Asian text become ASCII.
std::string with_plain_letters(std::string_view text) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = [&](std::size_t ahead) -> unsigned {
      return at + ahead < text.size() ? static_cast<unsigned char>(text[at + ahead]) : 0;
    };
    const unsigned code = (byte(0) & 0x1FU) << 6U | (byte(1) & 0x3FU);
    const unsigned narrow = ((byte(1) & 1U) << 6U | (byte(2) & 0x3FU)) + 0x20;
    if ((byte(0) & 0xE0U) == 0xC0 &&
        ((code >= 0xC0 && code <= 0xDE && code != 0xD7) || (code >= 0x410 && code <= 0x42F))) {
      result += {static_cast<char>(0xC0U | (code + 0x20) >> 6U), static_cast<char>(0x80U | ((code + 0x20) & 0x3FU))};
      ++at;
    } else if (byte(0) == 0xEF && (byte(1) & 0xFEU) == 0xBC && narrow <= '~') {
      result += static_cast<char>(narrow);
      at += 2;
    } else {
      result += text[at];
    }
  }
  return result;
}

}  // namespace

std::string replace_all(std::string text, std::initializer_list<Replacement> replacements) {
  for (const auto& [old_text, new_text] : replacements) {
    for (std::size_t at = 0; (at = text.find(old_text, at)) != std::string::npos; at += new_text.size())
      text.replace(at, old_text.size(), new_text);
  }
  return text;
}

std::string plain(std::string_view text) {
  return replace_all(
      in_lower_case(with_plain_letters(text)),
      {{"–", "-"}, {"—", "-"}, {"−", "-"}, {"…", ".."}, {"〜", "~"}, {"‐", "-"}, {"‑", "-"}, {"×", "x"}, {"’", "'"}});
}

std::optional<std::int64_t> whole_number(std::string_view digits, int base) {
  return digits.size() <= 8 ? parse_digits<std::int64_t>(digits, base) : std::nullopt;
}

std::string words_of(std::string_view original) {
  const std::string text = with_plain_letters(original);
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

std::vector<std::string_view> parts_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find_first_of(separators));
    if (!part.empty()) parts.push_back(part);
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  return parts;
}

bool is_placeholder(std::string_view text) {
  if (text.size() > 6) return false;
  const std::string lower = plain(text);
  return lower.find_first_not_of("-/\\. ") == std::string::npos || lower == "n/a" || lower == "na" || lower == "n.a." ||
         lower == "none" || lower == "null" || lower == "nan" || lower == "无";
}

void Vocabulary::add(std::string_view list) {
  for (const std::string_view word : parts_of(list, " |")) words_.insert(word);
}

std::vector<std::string_view> Vocabulary::split(std::string_view letters) const {
  constexpr std::size_t kLongestText = 64;
  if (letters.size() > kLongestText) return {};
  // By how many letters they spell.
  std::vector<std::vector<std::string_view>> best(letters.size() + 1);
  for (std::size_t first = 0; first < letters.size(); ++first) {
    if (first > 0 && best[first].empty()) continue;
    for (std::size_t end = first + 1; end <= letters.size(); ++end) {
      const auto word = words_.find(letters.substr(first, end - first));
      if (word == words_.end()) continue;
      for (const std::string_view ending : {"", "s", "es", "n"}) {
        const bool has_it = ending.empty() || (word->size() > 2 && letters.substr(end).starts_with(ending));
        if (!has_it) continue;
        std::vector<std::string_view>& reached = best[end + ending.size()];
        if (reached.empty() || reached.size() > best[first].size() + 1) (reached = best[first]).push_back(*word);
      }
    }
  }
  return best.back();
}

}  // namespace mbconform
