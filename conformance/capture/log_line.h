#pragma once

#include <optional>
#include <string>

#include "core/base/bytes.h"
#include "core/base/time.h"

namespace mbconform {

// What one line of a text log holds.
struct LogLine {
  std::optional<Duration> time;  // Of the day.
  std::string label;             // The text before the bytes, without its numbers: "TX:", "root - INFO - sent".
  ByteString bytes;              // The longest run of hex in one style.
  ByteString loose_bytes;        // The same, with neighbours in other styles, as in "01 03 0000 0001 840A".
  std::vector<std::string> ascii_frames;  // Each colon that at least six hex digits follow, with those.
};

// Keeps its buffers from line to line.
class LogLineParser {
 public:
  const LogLine& parse(std::string_view text);

 private:
  struct Token {
    std::size_t first;
    std::size_t end;
    std::string_view digits;
    int joint;  // What joins it to the one before: 0 if nothing does.
  };

  void blank_out_times();
  void find_tokens();
  void drop_offset();
  void choose_run();
  void find_ascii_frames();
  void set_label(std::size_t end);

  std::string text_;
  std::vector<Token> tokens_;
  LogLine line_;
  bool is_a_dump_ = false;
};

}  // namespace mbconform
