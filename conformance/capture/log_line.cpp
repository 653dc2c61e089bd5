// A log line's time and label, and the spellings that are text.

#include "conformance/capture/log_line.h"

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestLabel = 120;

// In a pattern, 9 is a digit and / is any of -/. ; the rest is itself.
bool matches_at(std::string_view text, std::size_t at, std::string_view pattern) {
  const auto is_like = [](char wanted, char c) {
    return wanted == '9' ? is_decimal(c) : c == wanted || (wanted == '/' && (c == '-' || c == '.'));
  };
  return at + pattern.size() <= text.size() && std::equal(pattern.begin(), pattern.end(), text.begin() + at, is_like);
}

// "10:11:12", or "10:11:12.345".
Duration time_of_day(std::string_view text) {
  const auto number = [&](std::size_t at, std::size_t digits) {
    return at + digits <= text.size()
               ? static_cast<std::int64_t>(parse_digits<std::uint64_t>(text.substr(at, digits), 10).value_or(0))
               : 0;
  };
  return 1h * number(0, 2) + 1min * number(3, 2) + 1s * number(6, 2) + 1ms * number(9, 3);
}

// Takes what follows a backslash from `rest`, as C and Python write it.
std::uint8_t take_escape(std::string_view& rest) {
  constexpr std::string_view kLetters = "abtnvfr";
  const bool is_in_hex = rest[0] == 'x';
  const std::string_view digits = is_in_hex ? rest.substr(1, 2) : rest.substr(0, 3);
  unsigned value = static_cast<std::uint8_t>(rest[0]);
  const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), value, is_in_hex ? 16 : 8).ptr;
  if (const std::size_t letter = kLetters.find(rest[0]); letter != std::string_view::npos)
    value = '\a' + static_cast<unsigned>(letter);
  rest.remove_prefix(std::max<std::size_t>(1, static_cast<std::size_t>(end - rest.data())));
  return static_cast<std::uint8_t>(value);
}

}  // namespace

const LogLine& LogLineParser::parse(std::string_view text) {
  text_ = text;
  line_.time.reset();
  line_.bytes.clear();
  blank_out_times();
  if (style_.spelling == Spelling::kEscapes || style_.spelling == Spelling::kTextEscapes) {
    read_escapes();
  } else if (style_.spelling == Spelling::kAsciiMode) {
    read_ascii_mode();
  } else {
    read_numbers();
  }
  return line_;
}

void LogLineParser::blank_out_times() {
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
      line_.time = time_of_day(std::string_view{text_}.substr(at, end - at));
    }
    text_.replace(at, end - at, end - at, '\1');
  }
}

void LogLineParser::read_escapes() {
  const std::size_t quote = text_.find_first_of("'\"");
  set_label(quote);
  if (quote == std::string::npos) return;
  for (auto rest = std::string_view{text_}.substr(quote + 1); !rest.empty() && rest[0] != text_[quote];) {
    const char character = rest[0];
    rest.remove_prefix(1);
    if (style_.spelling == Spelling::kTextEscapes && (character & 0xFE) == 0xC2 && !rest.empty()) {
      line_.bytes.push_back(static_cast<std::uint8_t>((character & 3) << 6 | (rest[0] & 0x3F)));
      rest.remove_prefix(1);
      continue;
    }
    line_.bytes.push_back(character == '\\' && !rest.empty() ? take_escape(rest)
                                                             : static_cast<std::uint8_t>(character));
  }
}

// The bytes are the frames' own characters. A word with no colon may go on with the frame of an earlier line.
void LogLineParser::read_ascii_mode() {
  constexpr std::size_t kLongerThanACounter = 10;
  const std::string_view text = text_;
  std::optional<std::size_t> start;
  for (std::size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    end = static_cast<std::size_t>(std::find_if_not(text.begin() + at, text.end(), is_wordly) - text.begin());
    const std::string_view word = text.substr(at, end - at);
    const std::string_view after = text.substr(end);
    const bool has_colon = at > 0 && text[at - 1] == ':';
    const bool is_ended = after.starts_with("<CR") || after.starts_with("\\r") || after.starts_with("^M");
    const bool is_last = std::none_of(after.begin(), after.end(), is_wordly);
    const bool is_placed_as_a_frame = is_ended || is_last || (has_colon && word.size() >= kLongerThanACounter);
    if (word.empty() || !std::all_of(word.begin(), word.end(), is_hex) || !is_placed_as_a_frame) continue;
    start = start.value_or(at);
    line_.bytes.insert(line_.bytes.end(), word.begin() - (has_colon ? 1 : 0), word.end());
    if (is_ended) line_.bytes.push_back('\r');
  }
  if (text.ends_with(" :")) line_.bytes.push_back(':');
  set_label(start.value_or(text.size()));
}

void LogLineParser::set_label(std::size_t end) {
  line_.label.clear();
  line_.counter.reset();
  const std::string_view before = std::string_view{text_}.substr(0, std::min(end, kLongestLabel));
  for (const auto* at = before.begin(); at != before.end();) {
    const auto* word_end = std::max(at + 1, std::find_if_not(at, before.end(), is_wordly));
    const bool is_filler = *at == ' ' || *at == '\t' || *at == '\1' || *at == '.' || *at == ',' || *at == ':';
    if (!is_filler && std::none_of(at, word_end, is_decimal)) line_.label.append(at, word_end);
    if (!line_.counter && is_decimal(*at)) line_.counter = parse_digits<std::uint64_t>({at, word_end}, 10);
    at = word_end;
  }
}

}  // namespace mbconform
