#include "conformance/mutate/mutation.h"

#include "conformance/mutate/oracle.h"
#include "conformance/mutate/trial.h"
#include "core/base/hex.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

void run_mutant(const Trial& trial, Profile device, Mode mode, std::size_t start_state, MutantResult& result) {
  for (const Assignment& assignment : start_state_of(device, start_state)) {
    change_entries(device, assignment.cell.table, AddressRange{assignment.cell.address},
                   [&](Entry& entry) { entry.initial = assignment.value; });
  }
  RunOptions options = trial.options(mode);
  options.stops_at_first_failure = true;
  SerialSlave slave{{std::move(device), options.unit}, options.line};
  for (const CheckResult& check : trial.run(slave, options).results) {
    if (check.verdict != Verdict::kFail || !result.caught_by.empty()) continue;
    result.caught_by = check.id;
    result.message = check.message;
  }
}

MutantResult judge_mutant(const Trial& trial, const Oracle& oracle, const Mutant& mutant) {
  Profile device = trial.device();
  mutant.change(device);
  const auto witness = mutant.is_forbidden ? std::nullopt : oracle.find_witness(device);
  MutantResult result{mutant.description, mutant.is_forbidden.value_or(witness.has_value()),
                      witness ? to_hex(witness->request) : ""};
  run_mutant(trial, device, mutant.mode, 0, result);
  // Some faults show only in a state that no request can bring about.
  if (result.caught_by.empty() && witness && witness->start_state > 0)
    run_mutant(trial, device, mutant.mode, witness->start_state, result);
  return result;
}

}  // namespace

std::vector<MutantResult> run_mutants(const Profile& profile, std::size_t one_in) {
  const Trial trial{profile};
  const Oracle oracle{trial.manual(), trial.device()};
  const std::vector<Mutant> mutants = generate_mutants(trial.manual(), trial.device());
  std::vector<MutantResult> results((mutants.size() + one_in - 1) / one_in);
  on_all_cores(results.size(),
               [&](std::size_t index) { results[index] = judge_mutant(trial, oracle, mutants[index * one_in]); });
  return results;
}

}  // namespace mbconform
