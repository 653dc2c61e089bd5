#include <fmt/format.h>

#include "conformance/capture/captured_vectors.h"
#include "conformance/capture/exchange_matcher.h"
#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/load/profile_loader.h"
#include "reports/c_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::vector<std::string> read_capture_file(const std::string& path, ExchangeMatcher& matcher) {
  const CFile file{std::fopen(path == "-" ? "/dev/stdin" : path.c_str(), "rbe")};
  try {
    if (!file) throw InputError{std::generic_category().message(errno)};
    return read_capture(file.get(), [&](const CaptureEvent& event) { matcher.see(event); });
  } catch (const InputError& error) {
    throw InputError{fmt::format("cannot read {}: {}", path, error.what())};
  }
}

}  // namespace

int check_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  const Plan plan = make_plan(arguments, chosen_profile(arguments));
  const Outputs outputs{arguments};
  const CaptureOptions options{plan.profile, plan.options.settings,
                               arguments.unit ? std::optional{plan.options.unit} : std::nullopt, arguments.strict};
  CapturedVectors vectors{plan.profile_argument, std::filesystem::path{path}.filename()};
  ExchangeMatcher matcher{
      options, arguments.to_vectors ? std::bind_front(&CapturedVectors::add, &vectors) : ExchangeMatcher::OnExample{}};
  RunRecord run{.profile = plan.profile.name,
                .title = plan.profile.title,
                .target = "capture " + path,
                .command = fmt::format("{} check {}{}", shell_quoted(arguments.program), shell_quoted(path),
                                       target_options(arguments, plan)),
                .notes = read_capture_file(path, matcher),
                .deviations = plan.profile.deviations,
                .purpose = Purpose::kCapture,
                .version = std::string{version()},
                .profile_hash = profile_hash(plan.document),
                .labels = arguments.labels,
                .reply_limit = plan.profile.line.timeout};
  matcher.finish(run);
  for (CheckResult& result : run.results) result.rerun = run.command;
  for (std::string& note : arguments.to_vectors ? vectors.write(*arguments.to_vectors) : std::vector<std::string>{})
    run.notes.push_back(std::move(note));
  return outputs.write({&run, 1});
}

}  // namespace mbconform
