#include <fmt/format.h>

#include "conformance/checks/chip_checks.h"
#include "conformance/checks/scenario_checks.h"
#include "conformance/cli/dry_run.h"
#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/fuzzing/campaign.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/link/descriptor.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/scenario_reader.h"
#include "conformance/load/stored_results.h"
#include "conformance/load/yaml.h"
#include "conformance/run/selection.h"
#include "conformance/run/soak.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// Goes by a rehearsal, and then by how the real run has compared with it.
class TimeLeft {
 public:
  TimeLeft(const Plan& plan, const Checks& checks) {
    RunOptions options = plan.options;
    options.on_progress = nullptr;
    options.on_exchange = nullptr;
    options.on_frame = nullptr;
    const RunRecord rehearsal = rehearse(plan.profile, checks, options);
    whole_ = rehearsal.line_time;
    from_check_.resize(checks.size() + 1);
    std::map<std::string_view, Duration> times;
    for (const CheckResult& result : rehearsal.results) times[result.id] = result.line_time;
    for (std::size_t index = checks.size(); index-- > 0;)
      from_check_[index] = from_check_[index + 1] + times[checks[index].id];
  }

  Duration at(std::size_t done) {
    if (!start_) start_ = host_time();
    if (done == 0) return whole_;
    // A few seconds say little about the rest.
    constexpr Duration kPrior = 10s;
    const double pace =
        to_milliseconds(host_time() - *start_ + kPrior) / to_milliseconds(whole_ - from_check_[done] + kPrior);
    return std::chrono::ceil<std::chrono::seconds>(from_check_[done] * pace);
  }

 private:
  Duration whole_{};
  std::vector<Duration> from_check_;
  std::optional<Instant> start_;
};

RunRecord carry_out(const Arguments& arguments, Plan& plan, const Checks& checks) {
  const ProgressLine progress;
  std::optional<TimeLeft> time_left;
  if (progress.is_shown() && arguments.is_real() && !arguments.soak) time_left.emplace(plan, checks);
  plan.options.on_progress = [&](const Progress& now) {
    if (arguments.trace) arguments.trace->heading(now.what);
    if (!progress.is_shown()) return;
    progress.show(fmt::format("[{}/{}] {} failed, {}{}: {}", now.done, checks.size(), now.failed,
                              time_left ? "about " + duration_text(time_left->at(now.done)) + " left, " : "",
                              plan.profile.name, now.what));
  };
  RunRecord record =
      on_target(arguments, plan, [&](Link& link) { return run_checks(plan.profile, checks, link, plan.options); });
  record.command = shell_quoted(arguments.program) + " run" + target_options(arguments, plan);
  if (arguments.vectors) record.command += " --vectors " + shell_quoted(*arguments.vectors);
  for (const std::string& path : arguments.scenarios) record.command += " --scenarios " + shell_quoted(path);
  for (const std::string& pattern : arguments.only) record.filter += " --only " + shell_quoted(pattern);
  for (const std::string& pattern : arguments.skip) record.filter += " --skip " + shell_quoted(pattern);
  record.filter.erase(0, 1);
  for (CheckResult& result : record.results) {
    if (!result.needs_checks) continue;
    result.rerun = record.command + (result.needs_checks->empty() && !record.filter.empty() ? " " + record.filter : "");
    for (const std::string& id : *result.needs_checks) result.rerun += " --only " + shell_quoted(id);
  }
  return record;
}

int soak(const Arguments& arguments) {
  Plan plan = make_plan(arguments, chosen_profile(arguments));
  const Outputs outputs{arguments};
  SoakFigures figures;
  const ProgressLine progress;
  const Instant end = host_time() + *arguments.soak;
  if (progress.is_shown() && arguments.is_real()) {
    plan.options.on_exchange = [&](const ExchangeRecord&) {
      progress.show(fmt::format("{} left; {} requests, {} errors",
                                duration_text(std::max<Duration>(end - host_time(), 0s)), figures.requests,
                                figures.wrong + figures.damaged + figures.unanswered));
    };
  }
  RunRecord record = carry_out(arguments, plan, {soak_check(*arguments.soak, figures)});
  record.command += fmt::format(" --soak {:g}", to_milliseconds(*arguments.soak) / 60'000);
  for (CheckResult& result : record.results) result.rerun = record.command;
  if (figures.requests > 0) record.soak = figures;
  return outputs.write({&record, 1});
}

Baseline baseline_for(const std::string& path, const std::vector<Plan>& plans) {
  Baseline baseline = read_baseline(read_document(path));
  for (const Plan& plan : plans) {
    if (baseline.contains(printable(plan.profile.name))) continue;
    throw InputError{fmt::format("{} is a baseline for the profile {}, not for {}", path,
                                 baseline.empty() ? "of nothing" : baseline.begin()->first, plan.profile.name)};
  }
  return baseline;
}

int run_all(const Arguments& arguments, std::vector<Plan>& plans, std::vector<Checks>& suites) {
  Selection selection{arguments.only, arguments.skip, arguments.shard};
  selection.apply(suites);
  const Baseline baseline = arguments.baseline ? baseline_for(*arguments.baseline, plans) : Baseline{};
  for (std::size_t index = 0; arguments.dry_run && index < plans.size(); ++index)
    print_dry_run(arguments, plans[index], suites[index]);
  if (arguments.dry_run) return kExitConforms;
  const Outputs outputs{arguments};
  std::vector<RunRecord> runs;
  for (std::size_t index = 0; index < plans.size() && (runs.empty() || !runs.back().was_interrupted); ++index) {
    // A merged report needs every shard of a profile, even one with nothing to do.
    if (suites[index].empty() && arguments.shard.count == 1) continue;
    RunRecord& run = runs.emplace_back(carry_out(arguments, plans[index], suites[index]));
    selection.trim(index, run);
    if (!arguments.baseline) continue;
    // Vectors of one profile may be in several runs.
    const auto is_left_out = [&](const std::string& id) {
      return selection.leaves_out(index, id) || (arguments.vectors && plans.size() > 1);
    };
    apply_baseline(run, baseline.at(printable(run.profile)),
                   {utc_now().substr(0, 10), *arguments.baseline, is_left_out});
  }
  return outputs.write(runs);
}

// What the user leaves open is as it was when the vector was made.
Arguments completed_by(Arguments arguments, const FindingSetup& stored) {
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
    const Arguments completed = completed_by(arguments, vector.setup);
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

int run_scenarios(const Arguments& arguments) {
  std::vector plans{make_plan(arguments, chosen_profile(arguments))};
  const std::vector<Scenario> scenarios =
      read_scenarios(load_scenario_nodes(arguments.scenarios), plans.front().profile);
  plans.front().options.explored_tables =
      plans.front().options.allowed == Level::kRead ? std::set<Table>{} : tables_written_by(scenarios);
  plans.front().intent = "carry out the steps of your scenarios, and then put the old values back";
  std::vector<Checks> suites{scenario_checks(scenarios)};
  return run_all(arguments, plans, suites);
}

}  // namespace

int run_command(const Arguments& arguments) {
  if (arguments.soak) return soak(arguments);
  if (arguments.vectors) return run_vectors(arguments);
  if (!arguments.scenarios.empty()) return run_scenarios(arguments);
  const bool names_one =
      arguments.profile || named_kind(arguments.target) != nullptr || arguments.dry_run || !arguments.settings.empty();
  std::vector<std::string> profiles = names_one ? std::vector{chosen_profile(arguments)} : builtin_profile_names();
  if (!names_one && arguments.line.mode == Mode::kAscii) {
    std::erase_if(profiles, [](const std::string& name) { return !load_profile(name).line.has_ascii; });
  }
  std::vector<Plan> plans;
  std::vector<Checks> suites;
  for (const std::string& name : profiles) {
    const Plan& plan = plans.emplace_back(make_plan(arguments, name));
    suites.push_back(generate_checks(plan.profile, plan.options.line.mode));
    if (arguments.kind().is_a_chip) add_chip_checks(suites.back());
  }
  return run_all(arguments, plans, suites);
}

}  // namespace mbconform
