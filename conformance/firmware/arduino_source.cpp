#include "conformance/firmware/arduino_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <optional>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

#include "conformance/load/input_error.h"
#include "reports/output_file.h"

namespace mbconform {
namespace {

struct SourceToken {
  enum class Kind : std::uint8_t { kSpace, kDirective, kWord, kNumber, kText, kMark };
  Kind kind;
  std::string text;
  bool is_the_systems = false;
  bool is_in_a_sketch = false;

  [[nodiscard]] bool is_code() const { return kind != Kind::kSpace && kind != Kind::kDirective; }
};
using SourceTokens = std::vector<SourceToken>;

bool is_a_digit(char character) { return character >= '0' && character <= '9'; }

bool is_of_a_word(char character) {
  const auto byte = static_cast<unsigned char>(character);
  return std::isalnum(byte) != 0 || byte == '_' || byte == '$' || byte >= 0x80;
}

std::size_t end_of_quoted(std::string_view rest) {
  std::size_t end = 1;
  while (end < rest.size() && rest[end] != rest.front() && rest[end] != '\n') end += rest[end] == '\\' ? 2U : 1U;
  return end + 1;
}

// `quote` is where the " of R"delimiter(...)delimiter" is.
std::size_t end_of_raw_text(std::string_view rest, std::size_t quote) {
  const std::string closing = fmt::format("){}\"", rest.substr(quote + 1, rest.find('(', quote) - quote - 1));
  const std::size_t at = rest.find(closing, quote);
  return at == std::string_view::npos ? rest.size() : at + closing.size();
}

std::pair<SourceToken::Kind, std::size_t> first_token(std::string_view rest, bool starts_a_line) {
  using enum SourceToken::Kind;
  const char first = rest.front();
  if (first == '#' && starts_a_line) return {kDirective, rest.find('\n')};
  if (first == '"' || first == '\'') return {kText, end_of_quoted(rest)};
  if (std::isspace(static_cast<unsigned char>(first)) != 0) return {kSpace, 1};
  if (!is_of_a_word(first)) return {kMark, 1};
  const bool is_a_number = is_a_digit(first);
  std::size_t end = 1;
  while (end < rest.size() && (is_of_a_word(rest[end]) || (is_a_number && (rest[end] == '.' || rest[end] == '\''))))
    ++end;
  if (!is_a_number && rest[end - 1] == 'R' && end <= 3 && rest.substr(end).starts_with('"'))
    return {kText, end_of_raw_text(rest, end)};
  return {is_a_number ? kNumber : kWord, end};
}

SourceTokens tokens_of(std::string_view source) {
  SourceTokens tokens;
  SourceToken token;
  for (std::size_t at = 0; at < source.size(); at += token.text.size()) {
    const auto [kind, length] = first_token(source.substr(at), at == 0 || source[at - 1] == '\n');
    token.kind = kind;
    token.text = source.substr(at, length);
    // A line marker: # 12 "file" 1 3, where 3 stands for a system header.
    if (const std::size_t quote = token.text.rfind('"');
        kind == SourceToken::Kind::kDirective && token.text.starts_with("# ") && quote != std::string::npos) {
      token.is_the_systems = token.text.find('3', quote) != std::string::npos;
      token.is_in_a_sketch = std::string_view{token.text}.substr(0, quote).ends_with(".ino");
    }
    tokens.push_back(token);
  }
  return tokens;
}

// In a run of words such as "unsigned long int" or "const long long".
void narrow_type(std::span<SourceToken* const> words) {
  const auto count = [&](std::string_view word) {
    return std::count_if(words.begin(), words.end(), [&](const SourceToken* token) { return token->text == word; });
  };
  if (count("long") != 1 || count("double") > 0) return;
  const bool has_int = count("int") > 0;
  for (SourceToken* token : words) {
    if (token->text == "long" && !token->is_the_systems) token->text = has_int ? "    " : "int ";
  }
}

void narrow_number(std::string& number) {
  const std::size_t suffix = number.find_last_not_of("uUlL") + 1;
  const bool is_hex = number.starts_with("0x") || number.starts_with("0X");
  const std::size_t at = number.find_first_of("lL", suffix);
  const bool is_whole = number.find_first_of(is_hex ? ".pP_" : ".eE_") == std::string::npos;
  if (is_whole && at != std::string::npos && at == number.find_last_of("lL")) number.erase(at, 1);
}

// "%lu" would take 64 bits.
void narrow_formats(std::string& text) {
  for (std::size_t at = text.find('%'); at != std::string::npos; at = text.find('%', at + 1)) {
    at = text.find_first_not_of("0123456789-+#.*", at + 1);
    if (at == std::string::npos) return;
    if (text[at] == 'l' && text.find_first_of("diouxX", at) == at + 1) text.erase(at, 1);
  }
}

void narrow_longs(SourceTokens& tokens) {
  using enum SourceToken::Kind;
  std::vector<SourceToken*> words;
  for (SourceToken& token : tokens) {
    if (token.kind == kWord) words.push_back(&token);
    if (token.kind == kWord || !token.is_code()) continue;
    narrow_type(std::exchange(words, {}));
    if (token.kind == kNumber && !token.is_the_systems) narrow_number(token.text);
    if (token.kind == kText && !token.is_the_systems) narrow_formats(token.text);
  }
}

// What stands at file scope between the end of one declaration and the { of the next.
class Heading {
 public:
  void add(SourceToken& token) { tokens_.push_back(&token); }
  [[nodiscard]] SourceToken& start() const { return *tokens_.front(); }

  // What follows the } of a struct does not, as in "} first, second;".
  [[nodiscard]] bool starts_a_declaration() const {
    return tokens_.size() > 1 && tokens_[1]->text != "," && tokens_[1]->text != "=" && tokens_[1]->text != "[";
  }
  [[nodiscard]] const std::string& function_name() const { return (*(parenthesis() - 1))->text; }
  // Not a member, a template or a lambda; and without default arguments, which may be given only once.
  [[nodiscard]] bool is_of_a_plain_function() const {
    const auto open = parenthesis();
    return starts_a_declaration() && open != tokens_.end() && open - tokens_.begin() >= 2 &&
           tokens_.back()->text == ")" && start().is_in_a_sketch && (*(open - 2))->text != ":" && !has("=") &&
           !has("template") && !has("auto") && !has("operator");
  }
  [[nodiscard]] bool has(std::string_view text) const {
    return std::any_of(tokens_.begin(), tokens_.end(), [&](const SourceToken* token) { return token->text == text; });
  }
  // The name that a struct, class, union or enum gets here, if it is the heading of one.
  [[nodiscard]] std::string type_name() const {
    const bool is_of_a_type = (has("struct") || has("class") || has("union") || has("enum")) && !has("(");
    const auto colon =
        std::find_if(tokens_.begin(), tokens_.end(), [](const SourceToken* token) { return token->text == ":"; });
    return is_of_a_type && colon != tokens_.begin() ? (*(colon - 1))->text : "";
  }
  [[nodiscard]] std::string text() const {
    std::string text;
    for (const SourceToken* token = &start(); token <= tokens_.back(); ++token)
      text += token->is_code() ? token->text : " ";
    return text;
  }
  // Also the name after the } of "typedef struct {".
  [[nodiscard]] std::string typedef_name() const {
    return (has("typedef") || tokens_.size() == 1) && tokens_.back()->kind == SourceToken::Kind::kWord
               ? tokens_.back()->text
               : "";
  }
  [[nodiscard]] bool empty() const { return tokens_.empty(); }

 private:
  [[nodiscard]] std::vector<SourceToken*>::const_iterator parenthesis() const {
    return std::find_if(tokens_.begin(), tokens_.end(), [](const SourceToken* token) { return token->text == "("; });
  }

  std::vector<SourceToken*> tokens_;
};

// Each declaration goes on a line that is there already, so that no line number changes.
class Prototypes {
 public:
  void add_to(SourceTokens& tokens) {
    int depth = 0;
    for (SourceToken& token : tokens) {
      if (!token.is_code()) continue;
      const bool is_a_mark = token.kind == SourceToken::Kind::kMark;
      if (is_a_mark && token.text == "}") {
        --depth;
      } else if (is_a_mark && (token.text == "{" || token.text == ";")) {
        if (depth == 0) end_heading(token.text == "{");
        if (token.text == "{") ++depth;
      } else if (depth == 0) {
        heading_.add(token);
      } else if (token.is_in_a_sketch && !places_.empty()) {
        first_mentions_.try_emplace(token.text, places_.size() - 1);
      }
    }
    for (const auto& [start, text] : places_) start->text.insert(0, text);
  }

 private:
  void end_heading(bool opens_a_block) {
    const Heading heading = std::exchange(heading_, {});
    if (heading.empty()) return;
    if (heading.start().is_in_a_sketch && heading.starts_a_declaration()) places_.emplace_back(&heading.start(), "");
    if (opens_a_block && heading.is_of_a_plain_function()) return declare(heading);
    const std::string type = opens_a_block ? heading.type_name() : heading.typedef_name();
    if (!type.empty()) types_.emplace_back(type, places_.size());
  }

  // Before the first function, or before a table or a class that names it; but not before a type that it mentions.
  void declare(const Heading& function) {
    first_function_ = first_function_.value_or(places_.size() - 1);
    const auto mention = first_mentions_.find(function.function_name());
    std::size_t place =
        mention != first_mentions_.end() ? std::min(mention->second, *first_function_) : *first_function_;
    for (const auto& [name, places_before] : types_) {
      if (function.has(name)) place = std::max(place, places_before);
    }
    places_[place].second += function.text() + "; ";
  }

  Heading heading_;
  std::vector<std::pair<SourceToken*, std::string>>
      places_;  // The start of each declaration, and what is to go before it.
  std::optional<std::size_t> first_function_;
  std::map<std::string, std::size_t> first_mentions_;  // Of each word within braces.
  std::vector<std::pair<std::string, std::size_t>> types_;
};

}  // namespace

std::string adapt_arduino_source(std::string_view preprocessed) {
  SourceTokens tokens = tokens_of(preprocessed);
  narrow_longs(tokens);
  Prototypes{}.add_to(tokens);
  std::string adapted;
  for (const SourceToken& token : tokens) adapted += token.text;
  return adapted;
}

void adapt_arduino_file(const std::string& path) {
  // The bytes of its strings must stay as they are, whatever their encoding.
  const std::ifstream file{path, std::ios::binary};
  if (!file) throw InputError{"cannot read " + path};
  std::ostringstream source;
  source << file.rdbuf();
  OutputFile{path}.write(adapt_arduino_source(source.str()));
}

}  // namespace mbconform
