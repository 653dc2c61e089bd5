#include "conformance/cli/outputs.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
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
  const std::array<std::pair<std::optional<std::string>, Writer>, 5> kinds{
      {{arguments.json, [](Runs runs) { return json_report(runs, version()); }},
       {arguments.junit, junit_report},
       {arguments.html, html_report},
       {arguments.markdown, markdown_report},
       {arguments.pcap, pcap_report}}};
  for (const auto& [path, writer] : kinds) {
    if (path) files_.emplace_back(OutputFile{*path}, writer);
  }
}

void refuse_shared_files(const Arguments& arguments) {
  std::map<std::filesystem::path, std::string_view> uses;
  const auto use = [&](const std::optional<std::string>& path, std::string_view by) {
    const bool is_an_output = by.starts_with('-');
    if (!path || *path == (is_an_output ? "/dev/null" : "-")) return;
    std::error_code ignored;
    const auto [earlier, is_new] =
        uses.emplace(std::filesystem::weakly_canonical(std::filesystem::absolute(*path, ignored), ignored), by);
    if (!is_new && is_an_output) throw InputError{fmt::format("{} and {} name the same file", earlier->second, by)};
  };
  for (const auto& input : {arguments.baseline, arguments.journal, arguments.config, arguments.vectors})
    use(input, "an input");
  for (const auto& inputs : {arguments.files, arguments.scenarios}) {
    for (const std::string& input : inputs) use(input, "an input");
  }
  if (std::error_code error; arguments.profile && std::filesystem::exists(*arguments.profile, error))
    use(arguments.profile, "the profile");
  use(arguments.json, "--json");
  use(arguments.junit, "--junit");
  use(arguments.html, "--html");
  use(arguments.markdown, "--markdown");
  use(arguments.pcap, "--pcap");
  use(arguments.trace_path, "--trace");
}

int Outputs::write(Runs runs, const std::optional<std::string>& own_console) const {
  const bool stdout_is_taken =
      std::any_of(files_.begin(), files_.end(), [](const auto& file) { return file.first.is_standard_output(); });
  std::FILE* console = stdout_is_taken ? stderr : stdout;
  // A closed console must not cost the reports, so nothing here throws.
  if (own_console) {
    static_cast<void>(std::fputs(own_console->c_str(), console));
  } else if (runs.size() == 1 && runs[0].results.empty() && runs[0].left_changed.empty() && runs[0].journal.empty() &&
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
  if (!is_shown_) return;
  // A line that wraps cannot be written over.
  winsize size{};
  const std::size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 200;
  static_cast<void>(std::fputs(fmt::format("\r\x1b[K{:.{}}", printable(text), columns - 1).c_str(), stderr));
}

}  // namespace mbconform
