#pragma once

#include <optional>
#include <string>

#include "core/base/hex.h"
#include "core/framing/line.h"

namespace mbconform {

// How a log writes its bytes.
enum class Spelling : std::uint8_t {
  kHex,          // The line's longest run of hex in one style.
  kWrappedHex,   // The same, in lines that may end in the middle of a byte.
  kLastWord,     // Its last hex word, after columns of numbers: "10.0021,0x03".
  kShortHex,     // "1 3 0 A"
  kDecimal,      // "[1, 3, 0, 10]"
  kEscapes,      // "b'\x01\x03\x00\n'"
  kTextEscapes,  // The same in Python's text, where a byte above 0x7F may be a letter in UTF-8.
  kAsciiMode,    // ":0103..."
};

struct LogStyle {
  Spelling spelling = Spelling::kHex;
  Mode mode = Mode::kRtu;
};

// What one line of a text log holds.
struct LogLine {
  std::optional<Duration> time;          // Of the day.
  std::optional<std::uint64_t> counter;  // The first other number before the bytes.
  std::string label;                     // The text before the bytes, without its numbers: "TX:", "root - INFO - sent".
  ByteString bytes;
};

// Keeps its buffers from line to line.
class LogLineParser {
 public:
  explicit LogLineParser(LogStyle style) : style_{style} {}

  const LogLine& parse(std::string_view text);

 private:
  // A word that spells bytes.
  struct Token {
    std::size_t first;
    std::size_t end;
    std::size_t first_value;
    std::size_t size;
    int joint;  // What joins it to the one before: 0 if nothing does.
  };
  using Run = std::span<const Token>;

  // log_line.cpp
  void blank_out_times();
  void read_escapes();
  void read_ascii_mode();
  void set_label(std::size_t end);

  // log_line_numbers.cpp
  void read_numbers();
  void mend_wrapping();
  void drop_offset();
  void find_tokens();
  void drop_text_column();
  [[nodiscard]] bool add_values(std::string_view word, bool follows_backslash);
  [[nodiscard]] Run run_from(std::size_t first) const;
  [[nodiscard]] Run choose_run() const;
  [[nodiscard]] Run whole_frame_near(Run run) const;
  [[nodiscard]] Bytes bytes_of(Run run) const;

  LogStyle style_;
  std::string text_;
  std::vector<Token> tokens_;
  ByteString values_;
  LogLine line_;
  std::string half_byte_;
  // Of a hex dump.
  bool is_a_dump_ = false;
  bool repeats_a_row_ = false;
  std::uint64_t offset_ = 0;
  ByteString last_row_;
};

inline bool is_decimal(char c) { return c >= '0' && c <= '9'; }
inline bool is_hex(char c) { return hex_value(c).has_value(); }
inline bool is_wordly(char c) { return is_decimal(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace mbconform
