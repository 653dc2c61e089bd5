#include <fmt/format.h>

#include <cstdlib>

#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/fuzzing/campaign.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using WallClock = std::chrono::steady_clock;

constexpr std::size_t kWritesOfACampaign = 100;

bool run_reset_command(const std::string& command) {
  fmt::print(stderr, "\rmbconform: the device answers nothing; running the reset command\n");
  // Standard output may be carrying a report.
  const int status = std::system(("exec >&2\n" + command).c_str());  // NOLINT(cert-env33-c): the user's own command.
  if (status != 0) fmt::print(stderr, "mbconform: the reset command failed\n");
  return status == 0;
}

}  // namespace

int fuzz_command(const Arguments& arguments) {
  if (!arguments.seconds && !arguments.sequences)
    throw InputError{"fuzz needs --seconds or --sequences, to know when to stop"};
  Plan plan = make_plan(arguments, chosen_profile(arguments));
  plan.options.write_budget = arguments.write_budget.value_or(kWritesOfACampaign);
  const Outputs outputs{arguments};
  Findings findings{arguments.out, arguments.waived, setup_of(plan.profile_argument, plan.options)};

  RunRecord record;
  {
    const ProgressLine progress;
    // The time counts from the start, but a device that is slow to survey still gets a quarter of it.
    const WallClock::time_point start = WallClock::now();
    const Duration time = std::chrono::seconds{arguments.seconds.value_or(0)};
    if (arguments.seconds && !arguments.kind().has_virtual_time)
      plan.options.most_survey_time = std::max<Duration>(time / 10, 500ms);
    std::optional<WallClock::time_point> end;
    WallClock::time_point next_progress;
    CampaignOptions options;
    options.is_over = [&](std::size_t sequences) {
      if (!end && arguments.seconds) end = std::max(start + time, WallClock::now() + time / 4);
      return (arguments.sequences && sequences >= *arguments.sequences) || (end && WallClock::now() >= *end);
    };
    if (arguments.reset_command) options.restart_device = [&] { return run_reset_command(*arguments.reset_command); };
    options.on_progress = [&](std::size_t sequences, std::size_t found) {
      if (!progress.is_shown() || WallClock::now() < next_progress) return;
      next_progress = WallClock::now() + 200ms;
      progress.show(fmt::format("{} sequences, {} findings{}", sequences, found,
                                end ? ", " + duration_text(*end - WallClock::now()) + " left" : ""));
    };

    record = on_target(arguments, plan,
                       [&](Link& link) { return run_campaign(plan.profile, link, plan.options, options, findings); });
  }
  const std::string program = shell_quoted(arguments.program);
  record.command = program + " fuzz" + target_options(arguments, plan) +
                   (arguments.seconds ? fmt::format(" --seconds {}", *arguments.seconds) : "") +
                   (arguments.sequences ? fmt::format(" --sequences {}", *arguments.sequences) : "");
  for (CheckResult& result : record.results) {
    result.rerun = result.vector_file.empty() ? record.command
                                              : fmt::format("{} replay {}{}", program, shell_quoted(result.vector_file),
                                                            target_options(arguments, plan));
  }
  return outputs.write({&record, 1});
}

}  // namespace mbconform
