#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "conformance/load/numbers.h"

namespace mbconform {

inline constexpr std::string_view kDigits = "0123456789";

using Replacement = std::pair<std::string_view, std::string_view>;
std::string replace_all(std::string text, std::initializer_list<Replacement> replacements);

// In lower case, with typographic signs as plain ones.
std::string plain(std::string_view text);
// Its words in lower case, with one blank between them and at both ends. "Addr_Hex" is " addr hex ".
std::string words_of(std::string_view original);
// `choices` has phrases between bars. One in Latin letters must match whole words.
bool mentions(const std::string& words, std::string_view choices);
// The parts between the separators, without the empty ones.
std::vector<std::string_view> parts_of(std::string_view text, std::string_view separators = " ");
// Whether a cell says no more than a blank one: "-", "n/a".
bool is_placeholder(std::string_view text);

// A set of words, which finds them in text that is written without blanks.
class Vocabulary {
 public:
  // `list` has blanks or bars between its words, and outlives this.
  explicit Vocabulary(std::string_view list = "") { add(list); }
  void add(std::string_view list);
  [[nodiscard]] bool has(std::string_view word) const { return words_.contains(word); }
  // The fewest words that spell it, each perhaps with a plural's ending. Empty if there are none.
  [[nodiscard]] std::vector<std::string_view> split(std::string_view letters) const;

 private:
  std::set<std::string_view> words_;
};

// Of up to eight digits.
std::optional<std::int64_t> whole_number(std::string_view digits, int base = 10);

// Takes a cell apart from its start, passing over blanks.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_{trimmed(text)} {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  bool take(std::initializer_list<std::string_view> choices) {
    const auto* found = std::find_if(choices.begin(), choices.end(),
                                     [&](std::string_view choice) { return rest_.starts_with(choice); });
    if (found != choices.end()) rest_ = trimmed(rest_.substr(found->size()));
    return found != choices.end();
  }
  std::string_view take_all_of(std::string_view characters) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_not_of(characters));
    rest_ = trimmed(rest_.substr(taken.size()));
    return taken;
  }

 private:
  std::string_view rest_;
};

}  // namespace mbconform
