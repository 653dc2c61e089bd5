#include <fmt/core.h>

#include "conformance/cli/outputs.h"
#include "conformance/cli/target.h"
#include "conformance/fuzzing/campaign.h"
#include "conformance/load/profile_loader.h"
#include "reports/text.h"

namespace mbconform {
namespace {

RunRecord carry_out(const Arguments& arguments, Plan& plan, const Checks& checks) {
  const ProgressLine progress;
  plan.options.on_progress = [&](std::string_view what, std::size_t done) {
    if (progress.is_shown()) progress.show(fmt::format("[{}/{}] {}: {}", done, checks.size(), plan.profile.name, what));
  };
  RunRecord record =
      on_target(arguments, plan, [&](Link& link) { return run_checks(plan.profile, checks, link, plan.options); });
  record.command = shell_quoted(arguments.program) + " run" + target_options(arguments, plan);
  if (arguments.vectors) record.command += " --vectors " + shell_quoted(*arguments.vectors);
  return record;
}

int run_all(const Arguments& arguments, std::vector<Plan>& plans, std::vector<Checks>& suites) {
  select_checks(suites, arguments.only, arguments.skip);
  const Outputs outputs{arguments};
  std::vector<RunRecord> runs;
  for (std::size_t index = 0; index < plans.size() && (runs.empty() || !runs.back().was_interrupted); ++index) {
    if (!suites[index].empty()) runs.push_back(carry_out(arguments, plans[index], suites[index]));
  }
  return outputs.write(runs);
}

// What the user leaves open is as it was when the vector was made.
Arguments completed_by(Arguments arguments, const Circumstances& stored) {
  if (!arguments.line.mode && stored.mode == Mode::kAscii) arguments.line.mode = stored.mode;
  if (arguments.profile && arguments.profile != stored.profile) return arguments;
  arguments.profile = stored.profile;
  arguments.settings.insert(arguments.settings.begin(), stored.settings.begin(), stored.settings.end());
  return arguments;
}

// Vectors that were made alike share a run.
int run_vectors(const Arguments& arguments) {
  const std::vector<StoredVector> vectors = load_stored_vectors(*arguments.vectors);
  if (vectors.empty()) throw InputError{fmt::format("{} holds no vector", *arguments.vectors)};
  std::vector<Plan> plans;
  std::vector<std::vector<StoredVector>> batches;
  std::map<std::string, std::size_t> batch_of;
  for (const StoredVector& vector : vectors) {
    const Arguments completed = completed_by(arguments, vector.circumstances);
    std::string key = fmt::format("{} {}", completed.profile.value_or(""), completed.line.mode == Mode::kAscii);
    for (const std::string& setting : completed.settings) key += ' ' + setting;
    const auto [batch, is_new] = batch_of.try_emplace(key, plans.size());
    if (is_new) {
      plans.push_back(make_plan(completed, completed.profile.value_or("")));
      batches.emplace_back();
    }
    batches[batch->second].push_back(vector);
  }
  std::vector<Checks> suites;
  std::transform(batches.begin(), batches.end(), std::back_inserter(suites), checks_of);
  return run_all(arguments, plans, suites);
}

}  // namespace

int run_command(const Arguments& arguments) {
  if (arguments.vectors) return run_vectors(arguments);
  const bool names_one =
      arguments.profile || arguments.port || arguments.firmware || arguments.fault || !arguments.settings.empty();
  std::vector<std::string> profiles = names_one ? std::vector{chosen_profile(arguments)} : builtin_profile_names();
  if (!names_one && arguments.line.mode == Mode::kAscii) {
    std::erase_if(profiles, [](const std::string& name) { return !load_profile(name).line.has_ascii; });
  }
  std::vector<Plan> plans;
  std::vector<Checks> suites;
  for (const std::string& name : profiles) {
    const Plan& plan = plans.emplace_back(make_plan(arguments, name));
    suites.push_back(generate_checks(plan.profile, plan.options.line.mode));
  }
  return run_all(arguments, plans, suites);
}

}  // namespace mbconform
