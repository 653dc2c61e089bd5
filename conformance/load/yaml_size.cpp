// yaml-cpp reads a bracket that might be a key to its end before it reports the first value in it. So the values are
// counted beforehand. The count is a rough one; the exact one is made as the tree is built.

#include "conformance/load/yaml_size.h"

#include <algorithm>
#include <utility>

#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

class ValueCounter {
 public:
  explicit ValueCounter(std::string_view text) : text_{text} {}

  [[nodiscard]] bool at_end() const { return at_ >= text_.size(); }
  [[nodiscard]] std::size_t offset() const { return at_; }

  // Passes over one token, and returns whether it is a value.
  bool take_token() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    if (at_end()) return false;
    const char first = text_[at_];
    if (first == '#') {
      at_ = text_.find('\n', at_);
      return false;
    }
    if (is_an_indicator(at_)) {
      ++at_;
      depth_ += first == '[' || first == '{' ? 1 : 0;
      depth_ -= (first == ']' || first == '}') && depth_ > 0 ? 1 : 0;
      // Two of these in a row have an empty value between them.
      const bool is_a_separator = first != ']' && first != '}' && first != '[' && first != '{';
      const bool follows_one = std::exchange(follows_a_separator_, is_a_separator);
      return first == '[' || first == '{' || (follows_one && is_a_separator);
    }
    follows_a_separator_ = false;
    first == '"' || first == '\'' ? pass_quoted(first) : pass_plain(first == '&' || first == '*' || first == '!');
    return true;
  }

 private:
  [[nodiscard]] bool is_blank(std::size_t at) const {
    return at >= text_.size() || text_[at] == ' ' || text_[at] == '\t' || text_[at] == '\n' || text_[at] == '\r';
  }
  [[nodiscard]] bool is_a_flow_sign(std::size_t at) const {
    return text_[at] == ',' || text_[at] == '[' || text_[at] == ']' || text_[at] == '{' || text_[at] == '}';
  }
  [[nodiscard]] bool is_an_indicator(std::size_t at) const {
    const char sign = text_[at];
    return is_a_flow_sign(at) || ((sign == ':' || sign == '-' || sign == '?') && is_blank(at + 1)) ||
           (sign == ':' && depth_ > 0);
  }

  void pass_quoted(char quote) {
    for (++at_; !at_end() && text_[at_] != quote; ++at_) at_ += quote == '"' && text_[at_] == '\\' ? 1U : 0U;
    ++at_;
  }

  void pass_plain(bool is_one_word) {
    for (++at_; !at_end() && text_[at_] != '\n'; ++at_) {
      if ((depth_ > 0 && is_a_flow_sign(at_)) || (text_[at_] == ':' && is_blank(at_ + 1)) ||
          (text_[at_] == '#' && is_blank(at_ - 1)) || (is_one_word && is_blank(at_)))
        return;
    }
  }

  std::string_view text_;
  std::size_t at_ = 0;
  int depth_ = 0;
  bool follows_a_separator_ = false;
};

}  // namespace

std::optional<int> line_with_too_many_values(std::string_view text, std::size_t most) {
  if (text.size() <= most) return std::nullopt;
  std::size_t count = 0;
  for (ValueCounter counter{text}; !counter.at_end();) {
    if (counter.take_token() && ++count > most) return static_cast<int>(line_at(text, counter.offset()));
  }
  return std::nullopt;
}

}  // namespace mbconform
