#include "conformance/mutate/mutation.h"

#include <future>
#include <thread>

#include "conformance/mutate/mutants.h"
#include "conformance/mutate/oracle.h"
#include "conformance/run/reference.h"
#include "core/base/hex.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

// The user is taken to have declared the reference slave's sizes and scratch, so that its edges and access are facts.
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

// The profile as a run on a disposable target sees it.
Profile as_in_a_run(Profile profile, const Settings& settings) {
  declare_ranges(profile, settings);
  for (const Table table : {Table::kCoils, Table::kHolding}) set_scratch(profile, table, profile.present_runs(table));
  return profile;
}

class Trial {
 public:
  explicit Trial(const Profile& profile)
      : profile_{profile},
        settings_{declared_sizes(profile)},
        manual_{as_in_a_run(profile, settings_)},
        device_{reference_profile(profile, settings_)},
        oracle_{manual_, device_},
        suites_{generate_checks(profile, Mode::kRtu), generate_checks(profile, Mode::kAscii)} {}

  [[nodiscard]] std::vector<Mutant> mutants() const { return generate_mutants(manual_, device_); }

  [[nodiscard]] MutantResult judge(const Mutant& mutant) const {
    Profile device = device_;
    mutant.change(device);
    const auto witness = mutant.is_forbidden ? std::nullopt : oracle_.find_witness(device);
    MutantResult result{mutant.description, mutant.is_forbidden.value_or(witness.has_value()),
                        witness ? to_hex(witness->request) : ""};
    run(device, mutant.mode, 0, result);
    // Some faults show only in a state that no request can bring about.
    if (result.caught_by.empty() && witness && witness->start_state > 0)
      run(device, mutant.mode, witness->start_state, result);
    return result;
  }

 private:
  void run(Profile device, Mode mode, std::size_t start_state, MutantResult& result) const {
    for (const Assignment& assignment : start_state_of(device, start_state)) {
      change_entries(device, assignment.cell.table, AddressRange{assignment.cell.address},
                     [&](Entry& entry) { entry.initial = assignment.value; });
    }
    RunOptions options = in_process_options(profile_, {.mode = mode});
    options.settings = settings_;
    options.stops_at_first_failure = true;
    SerialSlave slave{{std::move(device), options.unit}, options.line};
    for (const CheckResult& check :
         run_in_process(profile_, suites_[static_cast<std::size_t>(mode)], slave, options).results) {
      if (check.verdict != Verdict::kFail) continue;
      result.caught_by = check.id;
      result.message = check.message;
    }
  }

  const Profile& profile_;
  Settings settings_;
  Profile manual_;
  Profile device_;
  Oracle oracle_;
  std::array<Checks, 2> suites_;
};

}  // namespace

std::vector<MutantResult> run_mutants(const Profile& profile, std::size_t one_in) {
  const Trial trial{profile};
  const std::vector<Mutant> mutants = trial.mutants();
  std::vector<MutantResult> results((mutants.size() + one_in - 1) / one_in);
  std::atomic<std::size_t> next = 0;
  std::vector<std::future<void>> workers;
  while (workers.size() < std::max(1U, std::thread::hardware_concurrency())) {
    workers.push_back(std::async(std::launch::async, [&] {
      for (std::size_t index = next++; index < results.size(); index = next++)
        results[index] = trial.judge(mutants[index * one_in]);
    }));
  }
  for (std::future<void>& worker : workers) worker.get();
  return results;
}

}  // namespace mbconform
