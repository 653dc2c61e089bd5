// The spellings in which a log line's bytes are numbers.

#include <utility>

#include "conformance/capture/frame_stream.h"
#include "conformance/capture/log_line.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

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

void blank_out_no_break_spaces(std::string& text) {
  for (std::size_t at = text.find('\xA0'); at != std::string::npos; at = text.find('\xA0', at)) {
    text[at] = ' ';
    if (at > 0 && text[at - 1] == '\xC2') text[at - 1] = ' ';
  }
}

// Tools list the values that they have read as "[10]: 9".
bool is_a_listed_value(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789", 1);
  return text.starts_with('[') && end > 1 && end != std::string_view::npos && text.substr(end).starts_with("]: ");
}

// Whether `column` shows these bytes as text, with any sign for those that are not printable.
bool is_text_of(Bytes bytes, std::string_view column) {
  // A blank at either end may be a byte, or the gap between the columns.
  while (!bytes.empty() && bytes.front() == ' ' && !column.starts_with('.')) bytes = bytes.subspan(1);
  while (bytes.size() > column.size() && bytes.back() == ' ') bytes = bytes.first(bytes.size() - 1);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    // How many bytes another letter takes depends on the encoding.
    if (at < column.size() && (column[at] & 0x80) != 0) return at > 0;
    const bool is_printable = bytes[at] > ' ' && bytes[at] <= '~';
    if (at == column.size() || (is_printable ? column[at] != static_cast<char>(bytes[at]) : is_wordly(column[at])))
      return false;
  }
  return column.size() == bytes.size();
}

// A record's number before its time, the time since the last record, or a port: "0047: 10:11:12 +0.01 plc:4002 read".
bool is_bookkeeping(std::string_view text, std::size_t first, std::size_t end) {
  if (text.substr(end).starts_with(": \1")) return true;
  const bool is_a_port = first > 1 && text[first - 1] == ':' && is_wordly(text[first - 2]) && end - first == 4 &&
                         end + 2 < text.size() && text[end] == ' ' && is_wordly(text[end + 1]) &&
                         !is_hex(text[end + 1]);
  if (is_a_port) return true;
  if (first < 3 || text[first - 1] != '.') return false;
  const std::size_t sign = text.find_last_not_of("0123456789", first - 2);
  return sign < first - 2 && text[sign] == '+' && text.find('\1') < sign;
}

}  // namespace

void LogLineParser::read_numbers() {
  blank_out_no_break_spaces(text_);
  if (is_a_listed_value(text_)) text_.clear();
  if (style_.spelling == Spelling::kWrappedHex) mend_wrapping();
  drop_offset();
  find_tokens();
  drop_text_column();
  const Run run = choose_run();
  const Bytes bytes = bytes_of(run);
  line_.bytes.insert(line_.bytes.end(), bytes.begin(), bytes.end());
  if (is_a_dump_ && !run.empty()) last_row_.assign(bytes.begin(), bytes.end());
  set_label(run.empty() ? text_.find(':') : run.front().first);
}

void LogLineParser::mend_wrapping() {
  text_.insert(0, std::exchange(half_byte_, {}));
  const auto digits = std::find_if_not(text_.rbegin(), text_.rend(), is_hex) - text_.rbegin();
  if (digits % 2 == 0) return;
  half_byte_ = text_.back();
  text_.pop_back();
}

// A hex dump begins each row with its offset, has a star for rows that repeat, and may indent one direction.
void LogLineParser::drop_offset() {
  constexpr std::size_t kOctalDigits = 7;
  constexpr std::size_t kMostRepeated = 4096;
  repeats_a_row_ = repeats_a_row_ || (is_a_dump_ && text_ == "*");
  const std::size_t first = std::min(text_.find_first_not_of(' '), text_.size());
  const std::string_view rest = std::string_view{text_}.substr(first);
  const auto digits = static_cast<std::size_t>(std::find_if_not(rest.begin(), rest.end(), is_wordly) - rest.begin());
  if (digits < 4 || digits > 8) return;
  const auto offset = parse_digits<std::uint64_t>(rest.substr(0, digits), digits == kOctalDigits ? 8 : 16);
  const std::string_view after = rest.substr(digits);
  is_a_dump_ = is_a_dump_ || (offset == 0 && (after.starts_with(": ") || after.starts_with(digits > 5 ? " " : "  ")));
  if (!is_a_dump_ || !offset) return;
  if (std::exchange(repeats_a_row_, false) && !last_row_.empty()) {
    while (offset_ + last_row_.size() + line_.bytes.size() < *offset && line_.bytes.size() < kMostRepeated)
      line_.bytes.insert(line_.bytes.end(), last_row_.begin(), last_row_.end());
  }
  offset_ = *offset;
  text_.replace(0, first + digits, first > 0 ? "indented " : "row ");
  // The same bytes follow as text, which may look like hex too.
  const std::size_t start = text_.find_first_not_of(": ", text_.find(' '));
  const bool has_words = start != std::string::npos && text_.find(' ', start) == start + 4;
  text_.resize(std::min({text_.size(), text_.find(has_words ? "  " : "   ", start), text_.find_first_of("|>", start)}));
}

void LogLineParser::find_tokens() {
  tokens_.clear();
  values_.clear();
  const std::string_view text = text_;
  for (std::size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    end = static_cast<std::size_t>(std::find_if_not(text.begin() + at, text.end(), is_wordly) - text.begin());
    const std::size_t before = values_.size();
    if (end == at || is_bookkeeping(text, at, end) ||
        !add_values(text.substr(at, end - at), at > 0 && text[at - 1] == '\\'))
      continue;
    const int joint = tokens_.empty() ? 0 : joint_of(text.substr(tokens_.back().end, at - tokens_.back().end));
    tokens_.push_back({at, end, before, values_.size() - before, joint});
  }
}

// A dump may repeat its bytes as text, whose first letters may look like hex too.
void LogLineParser::drop_text_column() {
  constexpr std::size_t kTooManyForChance = 8;
  for (std::size_t first = 0, index = 1; index < tokens_.size(); ++index) {
    const Token& token = tokens_[index];
    if (token.joint != 1) first = index;
    const Bytes before = bytes_of(Run{tokens_}.subspan(first, index - first));
    const bool is_set_apart = token.first > tokens_[index - 1].end + 1 || before.size() >= kTooManyForChance;
    if (!before.empty() && is_set_apart && is_text_of(before, trimmed(std::string_view{text_}.substr(token.first))))
      return tokens_.resize(index);
  }
}

bool LogLineParser::add_values(std::string_view word, bool follows_backslash) {
  if (style_.spelling == Spelling::kDecimal) {
    const std::uint64_t value = parse_digits<std::uint64_t>(word, 10).value_or(0x100);
    if (value <= 0xFF) values_.push_back(static_cast<std::uint8_t>(value));
    return value <= 0xFF;
  }
  const bool has_prefix = word.starts_with("0x") || word.starts_with("0X") || (follows_backslash && word[0] == 'x');
  if (has_prefix) word.remove_prefix(word[0] == 'x' ? 1 : 2);
  if (word.size() == 3 && (word[2] == 'h' || word[2] == 'H')) word.remove_suffix(1);
  const bool is_short = word.size() == 1 && (has_prefix || style_.spelling == Spelling::kShortHex);
  if (word.empty() || (word.size() % 2 != 0 && !is_short) || !std::all_of(word.begin(), word.end(), is_hex))
    return false;
  const auto digit = [&](std::size_t at) { return static_cast<unsigned>(hex_value(word[at]).value_or(0)); };
  for (std::size_t at = 0; at < word.size(); at += 2)
    values_.push_back(static_cast<std::uint8_t>(is_short ? digit(at) : digit(at) << 4U | digit(at + 1)));
  return true;
}

// The words of one width, joined in one way.
LogLineParser::Run LogLineParser::run_from(std::size_t first) const {
  std::size_t end = first + 1;
  for (; end < tokens_.size() && tokens_[end].joint != 0 && tokens_[end].joint == tokens_[first + 1].joint; ++end) {
    const bool is_a_last_half = tokens_[end].size == 1 && tokens_[end - 1].size == 2 &&
                                tokens_[end].first == tokens_[end - 1].end + 1 && (is_a_dump_ || end > first + 1);
    if (tokens_[end].size != tokens_[first].size && !is_a_last_half) break;
  }
  return Run{tokens_}.subspan(first, end - first);
}

LogLineParser::Run LogLineParser::choose_run() const {
  Run longest;
  Run frame;
  for (std::size_t first = 0; first < tokens_.size();) {
    const Run run = run_from(first);
    if (bytes_of(run).size() > bytes_of(longest).size()) longest = run;
    const Bytes pdu = pdu_of_whole(style_.mode, bytes_of(run));
    if (!pdu.empty() && has_announced_length(pdu)) frame = run;
    first += std::max<std::size_t>(1, run.size() - 1);
  }
  if (longest.empty() || is_a_dump_ || frame.data() == longest.data()) return longest;
  if (const Run near = whole_frame_near(longest); !near.empty()) return near;
  // A short frame may stand beside a longer number, such as a time in seconds.
  if (!frame.empty()) return frame;
  return style_.spelling == Spelling::kLastWord ? Run{tokens_}.last(1) : longest;
}

// With its neighbours in other styles, as in "01 03 0000 0001 [84 0A]", or without a length that stands before it.
LogLineParser::Run LogLineParser::whole_frame_near(Run run) const {
  const auto widened = [&](bool by_any_joint) {
    const auto is_joined = [&](const Token* token) { return by_any_joint ? token->joint != 0 : token->joint == 1; };
    const Token* first = run.data();
    const Token* end = first + run.size();
    while (first != tokens_.data() && first->joint == 1) --first;
    while (end != tokens_.data() + tokens_.size() && is_joined(end)) ++end;
    return Run{first, end};
  };
  const std::uint8_t first = bytes_of(run)[0];
  const std::size_t rest = bytes_of(run.subspan(1)).size();
  const bool has_length = first == rest || first / 16U * 10 + first % 16U == rest;
  for (const Run candidate : {run, widened(false), widened(true), has_length ? run.subspan(1) : Run{}}) {
    if (!pdu_of_whole(style_.mode, bytes_of(candidate)).empty()) return candidate;
  }
  return {};
}

Bytes LogLineParser::bytes_of(Run run) const {
  if (run.empty()) return {};
  return Bytes{values_}.first(run.back().first_value + run.back().size).subspan(run.front().first_value);
}

}  // namespace mbconform
