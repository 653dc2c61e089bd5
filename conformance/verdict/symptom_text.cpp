#include "conformance/verdict/symptom_text.h"

#include <algorithm>
#include <set>
#include <sstream>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

bool is_a_figure(std::string_view word) {
  const std::string_view bare = word.substr(0, word.find_first_of(",;:)"));
  return word.find_first_of("0123456789") != std::string_view::npos ||
         (bare.size() >= 2 && bare.find_first_not_of("ABCDEF") == std::string_view::npos);
}

// Baselines hold a function's name as check ids spell it, where messages have its name in the standard.
std::string with_short_function_names(std::string message) {
  for (const FunctionFacts& facts : kFactsByCode) {
    if (facts.name.empty()) continue;
    const std::string words = describe(facts.function);
    for (std::size_t at = message.find(words); at != std::string::npos; at = message.find(words, at))
      message.replace(at, words.size(), "function 0 (" + std::string{facts.name} + ")");
  }
  return message;
}

// Replaces each run of numbers and units with #, and makes plurals singular. Exception codes stay.
std::string without_figures(const std::string& message) {
  const std::set<std::string_view> units{"ms", "s", "min"};
  const std::set<std::string_view> plurals{"registers", "coils", "inputs", "bytes"};
  std::istringstream words{message};
  std::string text;
  for (std::string word; words >> word;) {
    const std::string bare = word.substr(0, word.find_first_of(",;:)"));
    if ((!is_a_figure(word) || text.ends_with("exception")) && !units.contains(bare)) {
      text += ' ' + (plurals.contains(bare) ? word.erase(bare.size() - 1, 1) : word);
    } else if (!text.ends_with('#')) {
      text += " #";
    }
  }
  return text.erase(0, 1);
}

}  // namespace

std::string symptom_text(const Finding& finding, bool device_was_lost) {
  // The findings of one check's own rule differ only in their messages.
  if (finding.kind() == FindingKind::kCheckRule && !device_was_lost)
    return without_figures(with_short_function_names(finding.message));
  std::string text = finding.signature + (device_was_lost ? ", then dead" : "");
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }), text.end());
  return text;
}

}  // namespace mbconform
