// Text logs. Each style is tried on the log's beginning, and the one that finds most in it reads all of it.

#include <memory>

#include "conformance/capture/log_voices.h"
#include "conformance/capture/readers.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestLine = std::size_t{1} << 20U;
constexpr int kMostBlocksTried = 8;

// Where a log's next line begins.
struct LogPosition {
  std::string_view rest;
  std::uint64_t number = 1;
};

// Reads the whole lines, and at the log's end all of them.
LogPosition read_lines(LogVoices& voices, LogPosition position, bool is_last) {
  auto& [rest, number] = position;
  const auto end_of_line = [&position] {
    const auto is_a_break = [](char c) { return c == '\n' || c == '\r'; };
    return static_cast<std::size_t>(std::find_if(position.rest.begin(), position.rest.end(), is_a_break) -
                                    position.rest.begin());
  };
  for (std::size_t end = 0; !rest.empty() && ((end = end_of_line()) + 1 < rest.size() || is_last); ++number) {
    voices.read(rest.substr(0, end), number);
    rest.remove_prefix(std::min(rest.size(), end + (rest.substr(end, 2) == "\r\n" ? 2 : 1)));
  }
  if (rest.size() > kLongestLine) {
    const std::size_t end = std::min(rest.find_first_of(" ,.:-", kLongestLine - 64), kLongestLine);
    voices.read(rest.substr(0, end), number);
    rest.remove_prefix(end);
  }
  return position;
}

// The likeliest come first, and win a tie.
std::vector<LogStyle> log_styles() {
  using enum Spelling;
  std::vector<LogStyle> styles;
  for (const Spelling spelling : {kHex, kAsciiMode, kWrappedHex, kLastWord, kShortHex, kDecimal, kEscapes}) {
    for (const Mode mode : {Mode::kRtu, Mode::kTcp, Mode::kAscii}) {
      if (spelling != kAsciiMode || mode == Mode::kAscii) styles.push_back({spelling, mode});
    }
  }
  return styles;
}

// Nothing if no style finds a frame.
std::unique_ptr<LogVoices> reader_for(std::string_view sample, const OnSighting& on_sighting) {
  std::unique_ptr<LogVoices> best;
  std::size_t most = 0;
  for (const LogStyle style : log_styles()) {
    std::size_t found = 0;
    LogVoices trial{style, [&](const Sighting& sighting) {
                      if (sighting.kind == Sighting::Kind::kFrame && has_announced_length(sighting.frame.pdu))
                        found += sighting.frame.pdu.size();
                    }};
    read_lines(trial, {sample}, true);
    trial.finish();
    if (found <= most) continue;
    most = found;
    best = std::make_unique<LogVoices>(style, on_sighting);
    best->learn_from(trial);
  }
  return best;
}

}  // namespace

void read_log(const std::function<std::optional<std::string>()>& next, const OnSighting& on_sighting) {
  auto voices = std::make_unique<LogVoices>(LogStyle{}, on_sighting);
  int trials_left = kMostBlocksTried;
  std::string text;
  std::uint64_t number = 1;
  while (const auto block = next()) {
    text += *block;
    if (auto better = trials_left > 0 ? reader_for(text, on_sighting) : nullptr) {
      voices = std::move(better);
      trials_left = 0;
    }
    trials_left = std::max(trials_left - 1, 0);
    const LogPosition position = read_lines(*voices, {text, number}, false);
    number = position.number;
    text.erase(0, text.size() - position.rest.size());
  }
  read_lines(*voices, {text, number}, true);
  voices->finish();
}

}  // namespace mbconform
