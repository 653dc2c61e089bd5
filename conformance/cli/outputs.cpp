#include "conformance/cli/outputs.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "reports/console.h"
#include "reports/json.h"
#include "reports/junit.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool is_terminal(std::FILE* stream) {
  const char* kind = std::getenv("TERM");
  return isatty(fileno(stream)) != 0 && (kind == nullptr || std::string_view{kind} != "dumb");
}

bool wants_colour(std::FILE* stream) {
  const char* no_colour = std::getenv("NO_COLOR");
  return is_terminal(stream) && (no_colour == nullptr || *no_colour == '\0');
}

}  // namespace

Outputs::Outputs(const Arguments& arguments) : is_verbose_{arguments.verbose} {
  if (arguments.json && arguments.json == arguments.junit) throw InputError{"--json and --junit name the same file"};
  if (arguments.json) json_.emplace(*arguments.json);
  if (arguments.junit) junit_.emplace(*arguments.junit);
}

int Outputs::write(Runs runs) const {
  const bool stdout_is_taken = (json_ && json_->is_standard_output()) || (junit_ && junit_->is_standard_output());
  std::FILE* console = stdout_is_taken ? stderr : stdout;
  if (runs.size() == 1 && runs[0].results.empty() && runs[0].left_changed.empty() && runs[0].journal.empty()) {
    fmt::print(stderr, "mbconform: {}\n", printable(runs[0].stopped_because));
  } else {
    // A closed console must not cost the reports.
    static_cast<void>(std::fputs(console_report(runs, {wants_colour(console), is_verbose_}).c_str(), console));
  }
  if (json_) json_->write(json_report(runs, version()));
  if (junit_) junit_->write(junit_report(runs));
  return Summary{runs}.exit_status();
}

std::optional<bool> ask_on_a_terminal(const std::string& question) {
  if (isatty(STDIN_FILENO) == 0) return std::nullopt;
  fmt::print(stderr, "{} [y/N] ", question);
  std::array<char, 80> line{};
  const std::string_view answer = std::fgets(line.data(), line.size(), stdin) != nullptr ? trimmed(line.data()) : "";
  return answer == "y" || answer == "Y" || answer == "yes";
}

ProgressLine::ProgressLine() : is_shown_{is_terminal(stderr)} {}

void ProgressLine::show(std::string_view text) const {
  if (is_shown_) static_cast<void>(std::fputs(("\r\x1b[K" + printable(text)).c_str(), stderr));
}

}  // namespace mbconform
