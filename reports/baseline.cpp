#include "reports/baseline.h"

#include <fmt/format.h>

#include <utility>

#include "reports/text.h"

namespace mbconform {
namespace {

void add_run(ProfileBaseline& baseline, const RunRecord& run, const Waiver& terms) {
  baseline.needs_a_target = baseline.needs_a_target || !run.is_self_test;
  for (const CheckResult& result : run.results) {
    if (result.has_passed()) baseline.passed.insert(result.id);
    if (result.shows_a_fault())
      baseline.waivers.try_emplace(result.id, Waiver{result.symptom, terms.reason, terms.expires, {}, result.message});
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
    for (CheckResult& result : run_.results) {
      missing.erase(result.id);
      if (result.verdict == Verdict::kFail) {
        judge_failure(result);
      } else if (result.has_passed() && baseline_.waivers.contains(result.id) &&
                 (!is_partial_ || !result.is_about_the_run)) {
        overrule(result, Verdict::kFail, "It is waived, but now passes: move it from 'waivers' to 'passed'");
      }
    }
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

  // A fault is reported by the first check that meets it, which under a filter may be another than it was.
  [[nodiscard]] const Waiver* waiver_for(const CheckResult& result) const {
    const Waiver* next_best = nullptr;
    for (const auto& [id, waiver] : baseline_.waivers) {
      const bool is_own = id == result.id;
      const bool is_also = waiver.also.contains(result.id);
      if (waiver.symptom == printable(result.symptom) && (is_own || is_also || terms_.is_left_out(id))) return &waiver;
      if (is_own || (is_also && terms_.is_left_out(id) && next_best == nullptr)) next_best = &waiver;
    }
    return next_best;
  }

  void judge_failure(CheckResult& result) const {
    const Waiver* waiver = waiver_for(result);
    if (waiver == nullptr) {
      overrule(result, Verdict::kFail, "This failure is new: fix it, or waive it with 'mbconform baseline'");
    } else if (waiver->symptom != printable(result.symptom) && !waiver->also.contains(result.id)) {
      overrule(result, Verdict::kFail,
               fmt::format(
                   "It is waived for a different failure, \"{}\": fix this one, or waive it with 'mbconform baseline'",
                   waiver->symptom));
    } else if (!waiver->expires.empty() && waiver->expires < terms_.today) {
      overrule(result, Verdict::kFail,
               fmt::format("Its waiver expired on {}: fix it, or give a later date", waiver->expires));
    } else {
      overrule(result, Verdict::kWaived,
               fmt::format("Waived{}: {}", waiver->expires.empty() ? "" : " until " + waiver->expires, waiver->reason));
    }
  }

  void flag_what_went_untested() {
    std::set<std::string> failing;
    for (const CheckResult& result : run_.results) {
      if ((result.verdict == Verdict::kFail || is_partial_) && result.shows_a_fault()) failing.insert(result.id);
    }
    for (CheckResult& result : run_.results) {
      // One fault gives one failure here too.
      if (result.verdict != Verdict::kSkip || failing.contains(result.stopped_by)) continue;
      if (baseline_.passed.contains(result.id) && !result.stopped_by.empty()) {
        overrule(result, Verdict::kFail,
                 "It passed when the baseline was made, so that fault has spread: fix it, or run 'mbconform baseline' "
                 "again");
      } else if (baseline_.passed.contains(result.id)) {
        overrule(result, Verdict::kFail,
                 "It passed when the baseline was made, and is now skipped or missing: let it run, or take it out of "
                 "'passed'");
      } else if (baseline_.waivers.contains(result.id) && result.stopped_by.empty()) {
        overrule(result, Verdict::kFail,
                 "It is waived, and is now skipped or missing: let it run, or take it out of 'waivers'");
      }
    }
  }

  RunRecord& run_;
  const ProfileBaseline& baseline_;
  const GateTerms& terms_;
  bool is_partial_ = false;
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
