#include "conformance/capture/log_line.h"

#include "core/base/hex.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestLabel = 120;

bool is_decimal(char c) { return c >= '0' && c <= '9'; }
bool is_hex(char c) { return hex_value(c).has_value(); }
bool is_wordly(char c) { return is_decimal(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// In a pattern, 9 is a digit and / is any of -/. ; the rest is itself.
bool matches_at(std::string_view text, std::size_t at, std::string_view pattern) {
  const auto is_like = [](char wanted, char c) {
    return wanted == '9' ? is_decimal(c) : c == wanted || (wanted == '/' && (c == '-' || c == '.'));
  };
  return at + pattern.size() <= text.size() && std::equal(pattern.begin(), pattern.end(), text.begin() + at, is_like);
}

// Equal for two separators that differ only in their blanks; 0 for what does not separate bytes.
int joint_of(std::string_view between) {
  constexpr std::string_view kSeparators = ",.:;-_[]<>{}()\\$%|";
  if (between.size() > 6) return 0;
  int joint = 1;
  for (const char character : between) {
    if (character == ' ' || character == '\t') continue;
    const std::size_t kind = kSeparators.find(character);
    if (kind == std::string_view::npos) return 0;
    joint = 20 * joint + static_cast<int>(kind);
  }
  return joint;
}

void append_digits(ByteString& bytes, std::string_view digits) {
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    bytes.push_back(
        static_cast<std::uint8_t>(hex_value(digits[at]).value_or(0) << 4U | hex_value(digits[at + 1]).value_or(0)));
  }
}

}  // namespace

const LogLine& LogLineParser::parse(std::string_view text) {
  text_ = text;
  line_.time.reset();
  blank_out_times();
  find_ascii_frames();
  find_tokens();
  drop_offset();
  choose_run();
  return line_;
}

void LogLineParser::blank_out_times() {
  const auto number = [&](std::size_t at) { return 10 * (text_[at] - '0') + text_[at + 1] - '0'; };
  for (std::size_t at = 0; at + 8 <= std::min(text_.size(), kLongestLabel); ++at) {
    if (!is_decimal(text_[at]) || (at > 0 && is_hex(text_[at - 1]))) continue;
    std::size_t end = matches_at(text_, at, "9999/99/99") || matches_at(text_, at, "99/99/9999") ? at + 10 : at;
    // Hex bytes may have colons between them too.
    if (matches_at(text_, at, "99:99:99") &&
        (at < 3 || text_[at - 1] != ':' || !is_hex(text_[at - 2]) || !is_hex(text_[at - 3]))) {
      const std::size_t after = std::min(text_.find_first_not_of("0123456789", at + 9), text_.size());
      const bool has_fraction = after > at + 9 && (text_[at + 8] == '.' || text_[at + 8] == ',' ||
                                                   (text_[at + 8] == ':' && after == at + 12));
      if (!has_fraction && text_[at + 8] == ':' && is_hex(text_[at + 9])) continue;
      end = has_fraction ? after : at + 8;
      line_.time = 1h * number(at) + 1min * number(at + 3) + 1s * number(at + 6);
    }
    text_.replace(at, end - at, end - at, '\1');
  }
}

void LogLineParser::find_ascii_frames() {
  line_.ascii_frames.clear();
  for (std::size_t at = text_.find(':'); at != std::string::npos; at = text_.find(':', at + 1)) {
    const auto end = static_cast<std::size_t>(
        std::find_if_not(text_.begin() + static_cast<long>(at) + 1, text_.end(), is_hex) - text_.begin());
    if (end - at > 6) line_.ascii_frames.push_back(text_.substr(at, end - at));
  }
}

void LogLineParser::find_tokens() {
  tokens_.clear();
  const std::string_view text = text_;
  for (std::size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    end = static_cast<std::size_t>(std::find_if_not(text.begin() + at, text.end(), is_wordly) - text.begin());
    std::string_view digits = text.substr(at, end - at);
    const bool has_prefix = digits.starts_with("0x") || digits.starts_with("0X") ||
                            (digits.starts_with('x') && at > 0 && text[at - 1] == '\\');
    if (has_prefix) digits.remove_prefix(digits[0] == 'x' ? 1 : 2);
    if (digits.size() == 3 && (digits[2] == 'h' || digits[2] == 'H')) digits.remove_suffix(1);
    // C's 0x3 stands for 03, and its x for the zero.
    if (has_prefix && digits.size() == 1 && is_hex(digits[0])) {
      text_[end - 2] = '0';
      digits = text.substr(end - 2, 2);
    }
    if (digits.empty() || digits.size() % 2 != 0 || !std::all_of(digits.begin(), digits.end(), is_hex)) continue;
    tokens_.push_back(
        {at, end, digits, tokens_.empty() ? 0 : joint_of(text.substr(tokens_.back().end, at - tokens_.back().end))});
  }
}

// A hex dump begins each line with its offset, and may end with a line of nothing else.
void LogLineParser::drop_offset() {
  if (tokens_.empty() || tokens_[0].first != 0 || tokens_[0].digits.size() < 4 || tokens_[0].digits.size() > 8) return;
  const std::string_view after = std::string_view{text_}.substr(tokens_[0].end);
  is_a_dump_ = is_a_dump_ || (tokens_[0].digits.find_first_not_of('0') == std::string_view::npos &&
                              (after.starts_with(": ") || after.starts_with("  ")));
  if (is_a_dump_) tokens_.erase(tokens_.begin());
}

void LogLineParser::choose_run() {
  std::span<const Token> best;
  std::size_t best_size = 0;
  for (std::size_t first = 0, end = 0; first < tokens_.size(); first = std::max(first + 1, end - 1)) {
    std::size_t size = tokens_[first].digits.size();
    for (end = first + 1;
         end < tokens_.size() && tokens_[end].joint != 0 && tokens_[end].joint == tokens_[first + 1].joint; ++end) {
      const bool is_a_last_half = tokens_[end].digits.size() == 2 && tokens_[end - 1].digits.size() == 4 &&
                                  tokens_[end].first == tokens_[end - 1].end + 1 && (is_a_dump_ || end > first + 1);
      if (tokens_[end].digits.size() != tokens_[first].digits.size() && !is_a_last_half) break;
      size += tokens_[end].digits.size();
    }
    if (size > best_size) best = std::span{tokens_}.subspan(first, end - first);
    best_size = std::max(best_size, size);
  }
  line_.bytes.clear();
  line_.loose_bytes.clear();
  if (best.empty()) return set_label(text_.find(':'));
  for (const Token& token : best) append_digits(line_.bytes, token.digits);
  const Token* first = best.data();
  const Token* end = first + best.size();
  while (first != tokens_.data() && first->joint == 1) --first;
  while (end != tokens_.data() + tokens_.size() && end->joint == 1) ++end;
  for (const Token* token = first; end - first > std::ssize(best) && token != end; ++token)
    append_digits(line_.loose_bytes, token->digits);
  set_label(first->first);
}

void LogLineParser::set_label(std::size_t end) {
  line_.label.clear();
  const std::string_view before = std::string_view{text_}.substr(0, std::min(end, kLongestLabel));
  for (const auto* at = before.begin(); at != before.end();) {
    const auto* word_end = std::max(at + 1, std::find_if_not(at, before.end(), is_wordly));
    const bool is_filler = *at == ' ' || *at == '\t' || *at == '\1' || *at == '.' || *at == ',' || *at == ':';
    if (!is_filler && std::none_of(at, word_end, is_decimal)) line_.label.append(at, word_end);
    at = word_end;
  }
}

}  // namespace mbconform
