#include "conformance/mutate/trial.h"

#include <atomic>
#include <future>
#include <thread>

#include "core/model/refine.h"

namespace mbconform {
namespace {

Settings declared_sizes(const Profile& profile) {
  Settings settings;
  for (const Table table : kWireTables) {
    if (!profile.unsurveyed[index_of(table)]) continue;
    settings.ranges[index_of(table)] = profile.reference.ranges[index_of(table)];
    if (table == Table::kCoils || table == Table::kHolding)
      settings.scratch[index_of(table)] = settings.ranges[index_of(table)];
  }
  if (profile.address_base_is_unstated) settings.address_base = 0;
  return settings;
}

Profile as_in_a_run(Profile profile, const Settings& settings) {
  declare_ranges(profile, settings);
  for (const Table table : {Table::kCoils, Table::kHolding}) set_scratch(profile, table, profile.present_runs(table));
  return profile;
}

}  // namespace

Trial::Trial(const Profile& profile)
    : profile_{profile},
      settings_{declared_sizes(profile)},
      manual_{as_in_a_run(profile, settings_)},
      device_{reference_profile(profile, settings_)},
      suites_{generate_checks(profile, Mode::kRtu), generate_checks(profile, Mode::kAscii)} {}

RunOptions Trial::options(Mode mode) const {
  RunOptions options = in_process_options(profile_, {.mode = mode});
  options.settings = settings_;
  return options;
}

RunRecord Trial::run(SerialSlave& slave, const RunOptions& options) const {
  return run_in_process(profile_, suites_[static_cast<std::size_t>(options.line.mode)], slave, options);
}

Recording Trial::record(SerialSlave& slave, const std::set<std::string>& checks) const {
  const Checks& suite = suites_[static_cast<std::size_t>(Mode::kRtu)];
  Checks chosen;
  std::copy_if(suite.begin(), suite.end(), std::back_inserter(chosen),
               [&](const Check& check) { return checks.contains(check.id); });
  const RunOptions run_options = for_self_test(options(Mode::kRtu), slave);
  return {slave, run_options.line, [&](Link& link) { run_checks(profile_, chosen, link, run_options); }};
}

void on_all_cores(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::future<void>> workers;
  while (workers.size() < std::max(1U, std::thread::hardware_concurrency())) {
    workers.push_back(std::async(std::launch::async, [&] {
      for (std::size_t index = next++; index < count; index = next++) work(index);
    }));
  }
  for (std::future<void>& worker : workers) worker.get();
}

}  // namespace mbconform
