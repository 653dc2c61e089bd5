// `profile show`, `lint`, `import` and `learn`.

#include <fmt/format.h>

#include "conformance/authoring/learn.h"
#include "conformance/authoring/lint.h"
#include "conformance/authoring/show.h"
#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/link/descriptor.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/text_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kLargestMap = 32;

std::string name_from(const std::string& output, const std::string& fallback) {
  return std::filesystem::path{output == "-" || output.starts_with("/dev/") ? fallback : output}.stem();
}

// With the profile on standard output, the account goes beside it.
void give_account(const OutputFile& profile, const std::vector<std::string>& lines) {
  for (const std::string& line : lines)
    fmt::print(profile.is_standard_output() ? stderr : stdout, "{}\n", printable(line));
}

}  // namespace

int show_command(const Arguments& arguments) {
  OutputFile{"-"}.write(profile_summary(load_profile(chosen_profile(arguments))));
  return kExitConforms;
}

int lint_command(const Arguments& arguments) {
  const std::string name = chosen_profile(arguments);
  const std::vector<std::string> mistakes = mistakes_in(load_profile_document(name));
  for (const std::string& mistake : mistakes) fmt::print(stderr, "{}\n", printable(mistake));
  if (!mistakes.empty()) return kExitBadInput;
  OutputFile{"-"}.write(printable(name) + " has no mistakes\n");
  return kExitConforms;
}

int import_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  if (std::error_code error; std::filesystem::equivalent(path, arguments.output, error))
    throw InputError{"-o names the register map itself"};
  const OutputFile output{arguments.output};
  const std::string bytes = read_file(path, kLargestMap);
  ImportedMap imported;
  try {
    imported =
        import_map(bytes, std::filesystem::path{path}.filename(), name_from(arguments.output, path), arguments.import);
  } catch (const InputError& error) {
    throw InputError{fmt::format("{}: {}", path, error.what())};
  }
  output.write(imported.profile);
  give_account(output, imported.account);
  return kExitConforms;
}

int learn_command(const Arguments& arguments) {
  Plan plan = make_plan(arguments, chosen_profile(arguments));
  plan.options.allowed = Level::kRead;
  const OutputFile output{arguments.output};
  const Duration budget = std::chrono::seconds{arguments.seconds.value_or(300)};
  LearntDevice learnt;
  RunRecord run;
  {
    const ProgressLine progress;
    const Instant end = host_time() + budget;
    plan.options.on_progress = [&](const Progress& now) {
      progress.show(fmt::format("[{}] at most {} left: {}", now.done,
                                duration_text(std::max<Duration>(end - host_time(), 0s)), now.what));
    };
    run =
        on_target(arguments, plan, [&](Link& link) { return (learnt = learn_device(link, plan.options, budget)).run; });
  }
  const auto is_answered = [](const FunctionSpec& spec) { return spec.supported == Truth::kYes; };
  if (std::none_of(learnt.profile.functions.begin(), learnt.profile.functions.end(), is_answered) ||
      run.results.empty()) {
    fmt::print(stderr, "mbconform: nothing was learnt: {}\n",
               printable(run.stopped_because.empty() ? "the device serves no read" : run.stopped_because));
    return run.was_interrupted ? kExitInterrupted : kExitNoVerdict;
  }
  if (!run.stopped_because.empty())
    learnt.not_probed.push_back(printable("all that was left when the run ended: " + run.stopped_because));
  output.write(learnt_profile_text(learnt, name_from(arguments.output, "device")));
  std::vector<std::string> account = run.notes;
  for (const std::string& item : learnt.not_probed) account.push_back("not probed: " + item);
  for (const CheckResult& result : run.results) {
    if (result.verdict == Verdict::kInconclusive)
      account.push_back(fmt::format("unsure: {}: {}", result.id, result.message));
  }
  account.push_back(fmt::format("{} live values; {} departures from the standard and {} faults are marked REVIEW.",
                                learnt.live.size(), learnt.departures.size(), Summary{run}.count(Verdict::kFail)));
  give_account(output, account);
  if (run.was_interrupted) return kExitInterrupted;
  return run.stopped_because.empty() ? kExitConforms : kExitNoVerdict;
}

}  // namespace mbconform
