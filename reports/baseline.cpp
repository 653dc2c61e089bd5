#include "reports/baseline.h"

#include <fmt/format.h>

#include <utility>

#include "reports/text.h"

namespace mbconform {
namespace {

void add_run(ProfileBaseline& baseline, const RunRecord& run, const Waiver& terms) {
  baseline.needs_a_target = baseline.needs_a_target || !run.is_self_test;
  baseline.checks_revision = run.checks_revision;
  std::map<std::pair<std::string, std::string>, std::string> waiver_ids;  // By cause and symptom.
  for (const CheckResult& result : run.results) {
    if (result.has_passed() && check_of(result.id) == result.id) baseline.passed.insert(result.id);
    if (!result.shows_a_fault()) continue;
    const auto [first, is_new] = waiver_ids.try_emplace({result.cause_id(), result.symptom}, result.id);
    if (is_new)
      baseline.waivers.try_emplace(result.id, Waiver{result.symptom, terms.reason, terms.expires, {}, result.message});
    if (!is_new) baseline.waivers.at(first->second).also.insert(check_of(result.id));
  }
  for (const CheckResult& result : run.results) {
    if (const auto cause = baseline.waivers.find(result.stopped_by); cause != baseline.waivers.end())
      cause->second.also.insert(result.id);
  }
}

// A filtered run says nothing of the other checks.
void keep_the_unseen(ProfileBaseline& baseline, ProfileBaseline earlier, const RunRecord& run) {
  for (const CheckResult& result : run.results) {
    earlier.passed.erase(result.id);
    earlier.waivers.erase(result.id);
  }
  if (!earlier.passed.empty() || !earlier.waivers.empty())
    baseline.checks_revision = std::min(baseline.checks_revision, earlier.checks_revision);
  baseline.passed.merge(earlier.passed);
  baseline.waivers.merge(earlier.waivers);
}

class BaselineComparison {
 public:
  BaselineComparison(RunRecord& run, const ProfileBaseline& baseline, const GateTerms& terms)
      : run_{run}, baseline_{baseline}, terms_{terms} {}

  void judge() {
    if (baseline_.needs_a_target && run_.is_self_test) {
      run_.results.push_back({.id = "baseline.target",
                              .rule = {"A gate tests all that its baseline did.", "mbconform"},
                              .message = "this run was a self-test, and no device was tested",
                              .rerun = run_.command});
      return overrule(run_.results.back(), Verdict::kFail,
                      "The baseline was made on a device or on firmware: name it, with --port, --tcp or --firmware");
    }
    std::set<std::string> missing = baseline_.passed;
    for (const auto& [id, waiver] : baseline_.waivers) missing.insert(id);
    is_partial_ = std::any_of(missing.begin(), missing.end(), terms_.is_left_out);
    find_waivers();
    for (CheckResult& result : run_.results) {
      missing.erase(result.id);
      if (result.verdict == Verdict::kFail) {
        judge_failure(result);
      } else if (result.has_passed() && baseline_.waivers.contains(result.id) &&
                 (!is_partial_ || !result.is_about_the_run)) {
        judge_pass(result);
      }
    }
    std::erase_if(missing, [&](const std::string& id) { return baseline_.waivers.contains(id) && may_have_moved(id); });
    // An incomplete run is not green anyway, and its cause is not the baseline.
    if (!run_.stopped_because.empty()) return;
    for (const std::string& id : missing) {
      if (!terms_.is_left_out(id)) {
        run_.results.push_back({.id = id,
                                .rule = {"A gate tests all that its baseline did.", "mbconform"},
                                .message = "this run has no such check",
                                .rerun = run_.command});
      }
    }
    flag_what_went_untested();
  }

 private:
  void overrule(CheckResult& result, Verdict verdict, std::string_view advice) const {
    result.found = std::exchange(result.verdict, verdict);
    result.message += fmt::format("{}{} ({})", result.message.empty() ? "" : ". ", advice, terms_.file);
  }

  [[nodiscard]] bool is_older() const { return baseline_.checks_revision < run_.checks_revision; }

  // Whether the release that made the baseline could have missed this failure.
  [[nodiscard]] bool may_be_newly_found(const CheckResult& result) const {
    const std::string check = check_of(result.id);
    const auto is_this_checks = [&](const CheckResult& other) {
      return check_of(other.id) == check && waivers_.contains(&other);
    };
    if (baseline_.waivers.contains(check))
      return is_older() && std::any_of(run_.results.begin(), run_.results.end(), is_this_checks);
    return is_older() && (!baseline_.passed.contains(check) || result.revision > baseline_.checks_revision);
  }

  // Under a filter, the check that a waiver names may not run.
  [[nodiscard]] const Waiver* waiver_for(const CheckResult& result) const {
    const std::string check = check_of(result.id);
    for (const auto& [id, waiver] : baseline_.waivers) {
      const bool is_for_it = check_of(id) == check || waiver.also.contains(check) ||
                             (terms_.is_left_out(id) && !baseline_.passed.contains(check)) ||
                             may_be_newly_found(result);
      if (is_for_it && waiver.symptom == printable(result.symptom)) return &waiver;
    }
    return nullptr;
  }

  // Whether it is a failure of the very function that its check is about, all of whose checks passed.
  [[nodiscard]] bool has_spread_to_its_function(const CheckResult& result) const {
    const std::string family = result.id.substr(0, result.id.find('.') + 1);
    const auto is_of_the_family = [&](const std::string& id) { return id.starts_with(family); };
    const auto is_its_own = [&](Function function) { return std::string{facts_of(function).name} + '.' == family; };
    return !may_be_newly_found(result) && std::any_of(result.functions.begin(), result.functions.end(), is_its_own) &&
           std::none_of(baseline_.waivers.begin(), baseline_.waivers.end(), [&](const auto& item) {
             return is_of_the_family(item.first) ||
                    std::any_of(item.second.also.begin(), item.second.also.end(), is_of_the_family);
           });
  }

  void find_waivers() {
    std::map<std::string_view, const Waiver*> by_cause;
    for (const CheckResult& result : run_.results) {
      const Waiver* waiver = result.verdict == Verdict::kFail ? waiver_for(result) : nullptr;
      if (waiver == nullptr) continue;
      waivers_[&result] = waiver;
      by_cause.try_emplace(result.cause_id(), waiver);
    }
    // An older baseline has only the first symptom of a fault, and names the checks that the fault kept from running.
    for (const CheckResult& result : run_.results) {
      if (result.verdict != Verdict::kFail || !is_older()) continue;
      if (by_cause.contains(result.cause_id()) && !has_spread_to_its_function(result))
        waivers_.try_emplace(&result, by_cause.at(result.cause_id()));
      for (const auto& [id, waiver] : baseline_.waivers) {
        if (terms_.is_left_out(id) && waiver.also.contains(check_of(result.id)) &&
            result.gravity != Gravity::kCrashOrHang)
          waivers_.try_emplace(&result, &waiver);
      }
    }
  }

  // Whether the fault that this waiver is for may still be there, though its own check does not show it.
  [[nodiscard]] bool may_have_moved(const std::string& id) const {
    const bool is_tied_to_its_check = !is_older() && check_of(id) == id;
    // An older release also blamed the checks that came after a device had been damaged.
    return !is_tied_to_its_check &&
           std::any_of(run_.results.begin(), run_.results.end(), [&](const CheckResult& result) {
             return result.shows_a_fault() &&
                    (printable(result.symptom) == baseline_.waivers.at(id).symptom ||
                     (is_older() && (result.gravity <= Gravity::kWrongData || id == "line.other-replies")));
           });
  }

  void judge_pass(CheckResult& result) const {
    if (!may_have_moved(result.id))
      return overrule(result, Verdict::kFail, "It is waived, but now passes: move it from 'waivers' to 'passed'");
    result.message += fmt::format("{}Its waiver is no longer needed: run 'mbconform baseline' again ({})",
                                  result.message.empty() ? "" : ". ", terms_.file);
  }

  [[nodiscard]] std::string advice_on_unwaived(const CheckResult& result) const {
    if (may_be_newly_found(result)) {
      return "This failure is new to this release of mbconform: the release that made the baseline did not test for "
             "it, so the fault may be an old one. Fix it, or waive it with 'mbconform baseline'";
    }
    const std::string check = check_of(result.id);
    const auto has_its_cause = [&](const auto& item) { return item.first->cause_id() == result.cause_id(); };
    if (baseline_.passed.contains(check) && std::any_of(waivers_.begin(), waivers_.end(), has_its_cause)) {
      return "It passed when the baseline was made, so that fault has spread: fix it, or run 'mbconform baseline' "
             "again";
    }
    const auto own = baseline_.waivers.find(check);
    if (own == baseline_.waivers.end()) return "This failure is new: fix it, or waive it with 'mbconform baseline'";
    return fmt::format(
        "It is waived for a different failure, \"{}\": fix this one, or waive it with 'mbconform baseline'",
        own->second.symptom);
  }

  void judge_failure(CheckResult& result) const {
    const auto found = waivers_.find(&result);
    if (found == waivers_.end()) return overrule(result, Verdict::kFail, advice_on_unwaived(result));
    const Waiver& waiver = *found->second;
    if (!waiver.expires.empty() && waiver.expires < terms_.today) {
      overrule(result, Verdict::kFail,
               fmt::format("Its waiver expired on {}: fix it, or give a later date", waiver.expires));
    } else {
      overrule(result, Verdict::kWaived,
               fmt::format("Waived{}: {}", waiver.expires.empty() ? "" : " until " + waiver.expires, waiver.reason));
    }
  }

  void flag_what_went_untested() {
    std::set<std::string> failing;
    for (const CheckResult& result : run_.results) {
      if ((result.verdict == Verdict::kFail || is_partial_) && result.shows_a_fault()) failing.insert(result.id);
    }
    for (CheckResult& result : run_.results) {
      // One fault gives one failure here too.
      if (result.verdict != Verdict::kSkip || failing.contains(result.stopped_by) ||
          (!result.stopped_by.empty() && terms_.is_left_out(result.stopped_by)))
        continue;
      // An older release believed faulty replies, and so ran checks that have nothing to test.
      if (is_older() && !waivers_.empty() && result.revision > baseline_.checks_revision) continue;
      if (baseline_.passed.contains(result.id) && !result.stopped_by.empty()) {
        overrule(result, Verdict::kFail,
                 "It passed when the baseline was made, so that fault has spread: fix it, or run 'mbconform baseline' "
                 "again");
      } else if (baseline_.passed.contains(result.id)) {
        overrule(result, Verdict::kFail,
                 "It passed when the baseline was made, and is now skipped or missing: let it run, or take it out of "
                 "'passed'");
      } else if (baseline_.waivers.contains(result.id) && result.stopped_by.empty() && !may_have_moved(result.id)) {
        overrule(result, Verdict::kFail,
                 "It is waived, and is now skipped or missing: let it run, or take it out of 'waivers'");
      }
    }
  }

  RunRecord& run_;
  const ProfileBaseline& baseline_;
  const GateTerms& terms_;
  bool is_partial_ = false;
  std::map<const CheckResult*, const Waiver*> waivers_;  // Until more results are added.
};

}  // namespace

Baseline baseline_of(Runs runs, const Waiver& terms, const Baseline& earlier) {
  Baseline baseline;
  for (const RunRecord& run : runs) add_run(baseline[run.profile], run, terms);
  for (const RunRecord& run : runs) {
    if (!run.filter.empty() && earlier.contains(run.profile))
      keep_the_unseen(baseline[run.profile], earlier.at(run.profile), run);
  }
  for (auto& [profile, own] : baseline) {
    const ProfileBaseline before = earlier.contains(profile) ? earlier.at(profile) : ProfileBaseline{};
    for (auto& [id, waiver] : own.waivers) {
      own.passed.erase(id);
      const auto old = before.waivers.find(id);
      if (old != before.waivers.end() && old->second.symptom == waiver.symptom)
        std::tie(waiver.reason, waiver.expires) = std::tie(old->second.reason, old->second.expires);
    }
  }
  return baseline;
}

void apply_baseline(RunRecord& run, const ProfileBaseline& baseline, const GateTerms& terms) {
  BaselineComparison{run, baseline, terms}.judge();
}

}  // namespace mbconform
