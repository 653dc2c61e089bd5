#include "conformance/mutate/fault_sets.h"

#include <fmt/format.h>

#include <mutex>

#include "conformance/faults/catalogue.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/input_error.h"
#include "conformance/load/profile_loader.h"
#include "conformance/mutate/trial.h"

namespace mbconform {
namespace {

// One of the two is set.
struct PlantedFault {
  const Fault* fault = nullptr;
  const Mutant* mutant = nullptr;

  [[nodiscard]] const std::string& description() const { return fault != nullptr ? fault->name : mutant->description; }
};

using Failures = std::vector<CheckResult>;

// What a fault does in a slave that has no other.
struct Solo {
  Failures failures;
  // Those whose frames, by themselves, get other replies than from a healthy slave; each with those replies.
  std::vector<std::pair<CheckResult, std::vector<ByteString>>> witnesses;
  std::optional<Recording> recording;  // Of the first checks that it fails.
  std::vector<std::size_t> signs;      // Where a healthy slave answers the recording otherwise.
};

struct Drawn {
  PlantedFault candidate;
  const Solo* alone;
};

// How closely two failures are alike: 0 not at all, 1 in their symptom, 2 in their check too, 3 in their last request
// too.
int likeness(const CheckResult& one, const CheckResult& other) {
  if (one.symptom != other.symptom) return 0;
  if (check_of(one.id) != check_of(other.id)) return 1;
  const auto last_request = [](const CheckResult& result) {
    return result.exchanges.empty() ? RecordedBytes{} : result.exchanges.back().sent;
  };
  return last_request(one) == last_request(other) ? 3 : 2;
}

int likeness(const CheckResult& one, const Failures& others) {
  int best = 0;
  for (const CheckResult& other : others) best = std::max(best, likeness(one, other));
  return best;
}

// One slip in shared code gives just that, so nothing that a slave answers could show it to be two.
bool are_one_slip_in_two_functions(const CheckResult& one, const CheckResult& other) {
  const auto is_shared = [&](Function function) { return other.functions.contains(function); };
  return one.symptom == other.symptom && !one.functions.empty() && !other.functions.empty() &&
         std::none_of(one.functions.begin(), one.functions.end(), is_shared);
}

class FaultSets {
 public:
  FaultSets(const Node& document, const FaultSetOptions& options)
      : document_{document},
        options_{options},
        profile_{read_profile(document)},
        trial_{profile_},
        run_options_{trial_.options(Mode::kRtu)},
        mutants_{generate_mutants(trial_.manual(), trial_.device())} {
    std::erase_if(mutants_,
                  [](const Mutant& mutant) { return mutant.mode != Mode::kRtu || mutant.is_forbidden == false; });
    for (const Fault& fault : fault_catalogue()) {
      if (fault.mode == Mode::kRtu && fault.verdict == Verdict::kFail &&
          (fault.profile == profile_.name || (fault.profile == "generic" && fault.change == nullptr)))
        faults_.push_back(&fault);
    }
  }

  FaultSetResult run(std::size_t number) {
    const std::vector<Drawn> set = draw(number);
    return score(set, failures_of(set));
  }

 private:
  static FaultSetResult score(std::span<const Drawn> set, const Failures& failures) {
    FaultSetResult result;
    for (const Drawn& drawn : set) result.faults.push_back({drawn.candidate.description()});
    std::map<std::string, std::set<std::size_t>> faults_of_cause;
    for (const CheckResult& failure : failures) {
      std::vector<int> likenesses;
      likenesses.reserve(set.size());
      for (const Drawn& drawn : set) likenesses.push_back(likeness(failure, drawn.alone->failures));
      const auto best = std::max_element(likenesses.begin(), likenesses.end());
      std::set<std::size_t>& faults = faults_of_cause[failure.cause_id()];
      // A failure that is as like one fault's as another's is put down to neither.
      if (*best > 0 && std::count(likenesses.begin(), likenesses.end(), *best) == 1)
        faults.insert(static_cast<std::size_t>(best - likenesses.begin()));
    }
    result.causes = faults_of_cause.size();
    for (const auto& [cause, faults] : faults_of_cause) {
      for (const std::size_t fault : faults) result.faults[fault].causes.push_back(cause);
      if (faults.size() > 1) result.wrong_merges.push_back(cause);
    }
    return result;
  }

  std::vector<Drawn> draw(std::size_t number) {
    constexpr std::size_t kMostDraws = 400;
    Random random{seed_for(options_.seed, profile_.name) + number};
    std::vector<Drawn> set;
    for (std::size_t draws = 0; set.size() < options_.at_once; ++draws) {
      if (draws == kMostDraws) {
        throw InputError{fmt::format("--at-once: found no {} faults of the profile {} that leave each other in sight",
                                     options_.at_once, profile_.name)};
      }
      const bool is_named = random.one_in(2) || mutants_.empty();
      const PlantedFault candidate = is_named ? PlantedFault{.fault = random.pick(faults_)}
                                              : PlantedFault{.mutant = &mutants_[random.below(mutants_.size())]};
      set.push_back({candidate, &solo_of(candidate)});
      if (set.back().alone->failures.empty() || !are_independent(set)) set.pop_back();
    }
    return set;
  }

  [[nodiscard]] std::unique_ptr<SerialSlave> slave_with(std::span<const Drawn> set) const {
    SlaveChoices choices{.line = run_options_.line, .unit = run_options_.unit, .settings = trial_.settings()};
    for (const Drawn& drawn : set) choices.faults.push_back(drawn.candidate.fault);
    choices.change = [set](Profile& device) {
      for (const Drawn& drawn : set) {
        if (drawn.candidate.mutant != nullptr) drawn.candidate.mutant->change(device);
      }
    };
    return make_slave(document_, choices);
  }

  [[nodiscard]] Failures failures_of(std::span<const Drawn> set) const {
    Failures results = trial_.run(*slave_with(set), run_options_).results;
    std::erase_if(results, [](const CheckResult& result) { return result.verdict != Verdict::kFail; });
    return results;
  }

  const Solo& solo_of(PlantedFault candidate) {
    const void* key = candidate.fault != nullptr ? static_cast<const void*>(candidate.fault) : candidate.mutant;
    if (const std::scoped_lock lock{mutex_}; alone_.contains(key)) return alone_.at(key);
    const Solo solo = try_alone(candidate);
    const std::scoped_lock lock{mutex_};
    return alone_.try_emplace(key, solo).first->second;
  }

  [[nodiscard]] Solo try_alone(PlantedFault candidate) const {
    constexpr std::size_t kMostRecordedChecks = 3;
    const std::array set{Drawn{candidate, nullptr}};
    const std::unique_ptr<SerialSlave> healthy = slave_with({});
    const std::unique_ptr<SerialSlave> faulty = slave_with(set);
    Solo solo{failures_of(set)};
    decltype(solo.witnesses) others;
    std::set<std::string> checks;
    for (const CheckResult& failure : solo.failures) {
      const std::vector<ByteString> replies = replies_to(failure, *faulty);
      (replies != replies_to(failure, *healthy) ? solo.witnesses : others).emplace_back(failure, replies);
      if (checks.size() < kMostRecordedChecks) checks.insert(check_of(failure.id));
    }
    // A fault of timing, or one that builds up, changes none of those replies.
    if (solo.witnesses.empty()) solo.witnesses = std::move(others);
    if (checks.empty()) return solo;
    const Recording& recording = solo.recording.emplace(trial_.record(*faulty, checks));
    const std::array heard{recording.play_to(*healthy), recording.play_to(*faulty)};
    for (std::size_t index = 0; index < heard[0].size(); ++index) {
      if (heard[0][index] != heard[1][index]) solo.signs.push_back(index);
    }
    return solo;
  }

  // What a slave answers to the frames of a failure, straight after a power-up. No check is involved.
  [[nodiscard]] std::vector<ByteString> replies_to(const CheckResult& failure, SerialSlave& slave) const {
    VirtualLink link{slave, run_options_.line};
    link.power_cycle();
    std::vector<ByteString> replies;
    for (const ExchangeRecord& exchange : failure.exchanges) {
      WireBytes bytes;
      for (const auto& byte : exchange.sent) bytes.byte(byte.value_or(0));
      const Instant deadline = link.send(bytes, LineError::kNone) + (exchange.latency ? 5s : 50ms);
      bytes.clear();
      while (link.receive(bytes, deadline)) {
      }
      replies.push_back(copy_of(bytes));
    }
    return replies;
  }

  // Whether its last fault fits the others. docs/detection.md gives the rules.
  [[nodiscard]] bool are_independent(std::span<const Drawn> set) const {
    const Failures& newest = set.back().alone->failures;
    for (const Drawn& earlier : set.first(set.size() - 1)) {
      const auto is_shared = [&](const CheckResult& failure) {
        return std::any_of(earlier.alone->failures.begin(), earlier.alone->failures.end(),
                           [&](const CheckResult& other) {
                             return likeness(failure, other) == 3 || are_one_slip_in_two_functions(failure, other);
                           });
      };
      if (std::any_of(newest.begin(), newest.end(), is_shared)) return false;
    }
    const std::unique_ptr<SerialSlave> with_all = slave_with(set);
    return set.size() == 1 || std::all_of(set.begin(), set.end(), [&](const Drawn& drawn) {
             return is_answered_as_alone(drawn, *with_all) && makes_a_difference(drawn, set, *with_all);
           });
  }

  // Whether it is left with a failure whose frames the other faults do not answer otherwise.
  [[nodiscard]] bool is_answered_as_alone(const Drawn& drawn, SerialSlave& with_all) const {
    return std::any_of(drawn.alone->witnesses.begin(), drawn.alone->witnesses.end(),
                       [&](const auto& witness) { return replies_to(witness.first, with_all) == witness.second; });
  }

  // Whether taking it out of the set changes a reply that shows it.
  [[nodiscard]] bool makes_a_difference(const Drawn& drawn, std::span<const Drawn> set, SerialSlave& with_all) const {
    const Solo& solo = *drawn.alone;
    if (!solo.recording || solo.signs.empty()) return true;
    std::vector<Drawn> others{set.begin(), set.end()};
    std::erase_if(others, [&](const Drawn& other) { return other.alone == drawn.alone; });
    const std::array heard{solo.recording->play_to(with_all), solo.recording->play_to(*slave_with(others))};
    return std::any_of(solo.signs.begin(), solo.signs.end(),
                       [&](std::size_t index) { return heard[0][index] != heard[1][index]; });
  }

  const Node& document_;
  FaultSetOptions options_;
  Profile profile_;
  Trial trial_;
  RunOptions run_options_;
  std::vector<Mutant> mutants_;
  std::vector<const Fault*> faults_;
  std::mutex mutex_;
  std::map<const void*, Solo> alone_;
};

}  // namespace

std::vector<FaultSetResult> run_fault_sets(const Node& profile_document, const FaultSetOptions& options) {
  FaultSets sets{profile_document, options};
  std::vector<FaultSetResult> results(options.sets);
  on_all_cores(results.size(), [&](std::size_t number) { results[number] = sets.run(number); });
  return results;
}

}  // namespace mbconform
