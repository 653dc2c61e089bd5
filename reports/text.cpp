#include "reports/text.h"

#include <fmt/format.h>

#include <bit>
#include <cctype>

#include "core/framing/frame.h"

namespace mbconform {
namespace {

bool is_harmless(char32_t code) {
  const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool steers_text = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  const bool is_no_character =
      (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return !is_control && !steers_text && !is_no_character;
}

// How many bytes the character at the start of `text` has; zero if it must be escaped.
std::size_t harmless_length(std::string_view text) {
  constexpr std::array<char32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<std::uint8_t>(text[0]);
  if (lead < 0x80) return is_harmless(lead) ? 1 : 0;
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6U | (static_cast<char32_t>(next) & 0x3FU);
  }
  return code >= kSmallest[length] && is_harmless(code) ? length : 0;
}

std::string with_meaning(const std::string& bytes, std::string_view meaning) {
  constexpr std::size_t kColumn = 34;
  if (bytes.empty() || meaning.empty()) return bytes + std::string{meaning};
  return fmt::format("{:<{}}  {}", bytes, kColumn, meaning);
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = harmless_length(text);
    safe +=
        length > 0 ? std::string{text.substr(0, length)} : fmt::format("\\x{:02X}", static_cast<std::uint8_t>(text[0]));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

std::vector<std::string> printable_lines(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines.push_back(printable(line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0))));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return lines;
}

std::string hex_text(const RecordedBytes& bytes) {
  std::string text;
  for (const auto& byte : bytes) {
    if (!text.empty()) text += ' ';
    text += byte ? fmt::format("{:02X}", *byte) : "**";
  }
  return text;
}

std::string wire_text(const RecordedBytes& bytes, Mode mode) {
  if (mode != Mode::kAscii) return hex_text(bytes);
  std::string text;
  for (const auto& byte : bytes) {
    const std::uint8_t character = byte.value_or('*');
    if (character == kCarriageReturn || character == kLineFeed) {
      text += character == kLineFeed ? "<LF>" : "<CR>";
    } else {
      text += character > ' ' && character < 0x7F ? std::string(1, static_cast<char>(character))
                                                  : fmt::format("<{:02X}>", character);
    }
  }
  return text;
}

std::string duration_text(Duration duration) {
  const double milliseconds = to_milliseconds(duration);
  if (duration < 10ms) return fmt::format("{:.2g} ms", milliseconds);
  if (duration < 1s) return fmt::format("{:.0f} ms", milliseconds);
  if (duration < 100s) return fmt::format("{:.3g} s", milliseconds / 1000);
  const auto seconds = std::chrono::round<std::chrono::seconds>(duration).count();
  return fmt::format("{} min {} s", seconds / 60, seconds % 60);
}

std::string soak_text(const SoakFigures& figures) {
  std::string text = fmt::format("{} requests: {} wrong, {} damaged, {} unanswered; latency", figures.requests,
                                 figures.wrong, figures.damaged, figures.unanswered);
  for (std::size_t index = 0; index < SoakFigures::kShares.size(); ++index) {
    text += fmt::format("{} {:g}% {}", index > 0 ? "," : "", 100 * SoakFigures::kShares[index],
                        duration_text(figures.latencies[index]));
  }
  return text;
}

std::string line_text(const RunRecord& run) {
  constexpr std::array kModes{"RTU", "ASCII", "Modbus TCP"};
  return run.purpose == Purpose::kCapture ? kModes[static_cast<std::size_t>(run.line.mode)]
                                          : fmt::format("unit {}, {}", run.unit.value, run.line.text());
}

std::string shell_quoted(std::string_view word) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view{"-_./=,:"}.find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string{word};
  std::string quoted = "'";
  for (const char character : word) quoted += character == '\'' ? std::string{"'\\''"} : std::string{character};
  return quoted + "'";
}

std::string rerun_command(const RunRecord& run, const CheckResult& result) {
  return result.rerun.empty() ? fmt::format("{} --only {}", run.command, shell_quoted(check_of(result.id)))
                              : result.rerun;
}

std::string reply_text(const ExchangeRecord& exchange) {
  return exchange.received_meaning + (exchange.latency ? ", after " + duration_text(*exchange.latency) : "");
}

std::string labelled(std::string_view label, std::string_view text) {
  return text.empty() ? "" : fmt::format("  {:<9} {}\n", label, printable(text));
}

std::string exchange_lines(const ExchangeRecord& exchange, Mode mode) {
  return labelled("sent", with_meaning(wire_text(exchange.sent, mode), exchange.sent_meaning)) +
         labelled("expected", exchange.expected) +
         labelled("received", with_meaning(wire_text(exchange.received, mode), reply_text(exchange)));
}

std::string explanation(const RunRecord& run, const CheckResult& result, const CauseReach& reach) {
  std::string text = labelled("rule", result.rule.text) + labelled("source", result.rule.source) +
                     labelled("problem", result.message) + labelled("functions", reach.functions) +
                     labelled("also in", reach.checks);
  if (const std::string check = check_of(result.id); check != result.id) {
    text +=
        labelled("note", fmt::format("the check {} found several causes; the number after + tells them apart", check));
  }
  for (const ExchangeRecord& exchange : result.exchanges) text += exchange_lines(exchange, run.line.mode);
  if (run.command.empty() && result.rerun.empty()) return text;
  return text + labelled("rerun", rerun_command(run, result));
}

}  // namespace mbconform
