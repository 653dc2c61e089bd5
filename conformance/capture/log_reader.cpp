// Text logs. Each style is tried on the log's beginning, and the one that finds most in it reads all of it.

#include <memory>
#include <set>

#include "conformance/capture/direction_detector.h"
#include "conformance/capture/log_line.h"
#include "conformance/capture/readers.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestLine = std::size_t{1} << 20U;
constexpr int kMostBlocksTried = 8;
constexpr std::size_t kFewLines = 100;  // So few are quick to read in every style.

constexpr std::uint64_t kEnoughNumberedLines = 3;

// Reads a log in one style.
class StyledLog {
 public:
  StyledLog(LogStyle style, const OnCaptureEvent& on_event)
      : mode_{style.mode}, parser_{style}, on_event_{on_event}, detector_{style.mode, on_event} {}

  void read(std::string_view text, std::uint64_t number) {
    const LogLine& line = parser_.parse(text);
    const CaptureEvent base{.mode = mode_, .place = {"line", number}, .time = line.time};
    if (line.counter && !pdu_of_whole(mode_, line.bytes).empty()) follow_counter(*line.counter, base);
    detector_.read(line.label, line.bytes, base);
  }
  void finish() { detector_.finish(); }
  void learn_from(const StyledLog& trial) { detector_.learn_from(trial.detector_); }

 private:
  // Where the lines are numbered, a jump shows that some are missing.
  void follow_counter(std::uint64_t counter, const CaptureEvent& base) {
    if (counted_lines_ >= kEnoughNumberedLines && counter > counter_ + 1) {
      on_event_(gap_at(base));
    } else {
      counted_lines_ = counter == counter_ + 1 ? counted_lines_ + 1 : 0;
    }
    counter_ = counter;
  }

  Mode mode_;
  LogLineParser parser_;
  OnCaptureEvent on_event_;
  DirectionDetector detector_;
  std::uint64_t counter_ = 0;
  std::uint64_t counted_lines_ = 0;
};

// Where a log's next line begins.
struct LogPosition {
  std::string_view rest;
  std::uint64_t number = 1;
};

// Reads the whole lines, and at the log's end all of them.
LogPosition read_lines(StyledLog& log, LogPosition position, bool is_last) {
  auto& [rest, number] = position;
  const auto end_of_line = [&position] {
    const auto is_a_break = [](char c) { return c == '\n' || c == '\r'; };
    return static_cast<std::size_t>(std::find_if(position.rest.begin(), position.rest.end(), is_a_break) -
                                    position.rest.begin());
  };
  for (std::size_t end = 0; !rest.empty() && ((end = end_of_line()) + 1 < rest.size() || is_last); ++number) {
    log.read(rest.substr(0, end), number);
    rest.remove_prefix(std::min(rest.size(), end + (rest.substr(end, 2) == "\r\n" ? 2 : 1)));
  }
  if (rest.size() > kLongestLine) {
    const std::size_t end = std::min(rest.find_first_of(" ,.:-", kLongestLine - 64), kLongestLine);
    log.read(rest.substr(0, end), number);
    rest.remove_prefix(end);
  }
  return position;
}

// The likeliest come first, and win a tie.
std::vector<LogStyle> log_styles() {
  using enum Spelling;
  std::vector<LogStyle> styles;
  for (const Spelling spelling :
       {kHex, kAsciiMode, kWrappedHex, kLastWord, kShortHex, kDecimal, kEscapes, kTextEscapes}) {
    for (const Mode mode : {Mode::kRtu, Mode::kTcp, Mode::kAscii}) {
      if (spelling != kAsciiMode || mode == Mode::kAscii) styles.push_back({spelling, mode});
    }
  }
  return styles;
}

// Those that hold more than white space.
std::size_t count_lines(std::string_view text) {
  std::size_t count = 0;
  while (!(text = trimmed(text)).empty()) {
    ++count;
    text.remove_prefix(std::min(text.find_first_of("\r\n"), text.size()));
  }
  return count;
}

// Nothing if no style finds a frame.
std::unique_ptr<StyledLog> reader_for(std::string_view sample, const OnCaptureEvent& on_event) {
  std::unique_ptr<StyledLog> best;
  std::size_t most = 0;
  const std::size_t lines = count_lines(sample);
  for (const LogStyle style : log_styles()) {
    std::size_t found = 0;
    std::set<std::uint64_t> lines_with_a_frame;
    StyledLog trial{style, [&](const CaptureEvent& event) {
                      if (event.kind != CaptureEvent::Kind::kFrame || !has_announced_length(event.frame.pdu)) return;
                      found += event.frame.pdu.size();
                      lines_with_a_frame.insert(event.place.number);
                    }};
    read_lines(trial, {sample}, true);
    trial.finish();
    if (found <= most) continue;
    most = found;
    best = std::make_unique<StyledLog>(style, on_event);
    best->learn_from(trial);
    // No other style can explain more. The sample may end in the middle of its last line.
    if (lines > kFewLines && lines_with_a_frame.size() + 1 >= lines) break;
  }
  return best;
}

}  // namespace

void read_log(const std::function<std::optional<std::string>()>& next, const OnCaptureEvent& on_event) {
  auto log = std::make_unique<StyledLog>(LogStyle{}, on_event);
  int trials_left = kMostBlocksTried;
  std::string text;
  std::uint64_t number = 1;
  while (const auto block = next()) {
    text += *block;
    if (auto better = trials_left > 0 ? reader_for(text, on_event) : nullptr) {
      log = std::move(better);
      trials_left = 0;
    }
    trials_left = std::max(trials_left - 1, 0);
    const LogPosition position = read_lines(*log, {text, number}, false);
    number = position.number;
    text.erase(0, text.size() - position.rest.size());
  }
  read_lines(*log, {text, number}, true);
  log->finish();
}

}  // namespace mbconform
