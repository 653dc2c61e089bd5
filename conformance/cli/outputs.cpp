#include "conformance/cli/outputs.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "reports/console.h"
#include "reports/html/html.h"
#include "reports/json.h"
#include "reports/junit.h"
#include "reports/markdown.h"
#include "reports/pcap.h"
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
  const std::array<std::tuple<std::string_view, std::optional<std::string>, Writer>, 5> kinds{
      {{"--json", arguments.json, [](Runs runs) { return json_report(runs, version()); }},
       {"--junit", arguments.junit, junit_report},
       {"--html", arguments.html, html_report},
       {"--markdown", arguments.markdown, markdown_report},
       {"--pcap", arguments.pcap, pcap_report}}};
  std::map<std::filesystem::path, std::string_view> uses;
  const auto use = [&](const std::string& path, std::string_view by) {
    std::error_code ignored;
    const auto [earlier, is_new] =
        uses.emplace(std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored), by);
    if (!is_new && by.starts_with("--"))
      throw InputError{fmt::format("{} and {} name the same file", earlier->second, by)};
  };
  for (const auto& input : {arguments.baseline, arguments.journal}) {
    if (input) use(*input, "an input");
  }
  for (const std::string& input : arguments.files) {
    if (input != "-") use(input, "an input");
  }
  for (const auto& [option, path, writer] : kinds) {
    if (!path) continue;
    if (*path != "/dev/null") use(*path, option);
    files_.emplace_back(OutputFile{*path}, writer);
  }
}

int Outputs::write(Runs runs) const {
  const bool stdout_is_taken =
      std::any_of(files_.begin(), files_.end(), [](const auto& file) { return file.first.is_standard_output(); });
  std::FILE* console = stdout_is_taken ? stderr : stdout;
  // A closed console must not cost the reports, so nothing here throws.
  if (runs.size() == 1 && runs[0].results.empty() && runs[0].left_changed.empty() && runs[0].journal.empty() &&
      runs[0].target_output.empty() && !runs[0].soak) {
    static_cast<void>(std::fputs(("mbconform: " + printable(runs[0].stopped_because) + '\n').c_str(), stderr));
  } else {
    static_cast<void>(std::fputs(console_report(runs, {wants_colour(console), is_verbose_}).c_str(), console));
  }
  // Nor must one report that cannot be written.
  std::exception_ptr failure;
  for (const auto& [file, writer] : files_) {
    try {
      file.write(writer(runs));
    } catch (const OutputError&) {
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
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
