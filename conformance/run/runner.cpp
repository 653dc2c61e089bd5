#include "conformance/run/runner.h"

#include <fmt/core.h>

#include <ranges>

#include "conformance/device/restore.h"
#include "conformance/run/preparation.h"
#include "conformance/run/verdicts.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kExchangesOfAFailure = 6;
constexpr std::size_t kExchangesOfAPass = 2;

std::uint64_t seed_for(std::uint64_t seed, std::string_view id) {
  for (const char character : id) seed = Random{seed + static_cast<std::uint8_t>(character)}.next();
  return seed;
}

class Runner {
 public:
  Runner(const Profile& profile, Link& link, const RunOptions& options)
      : options_{options},
        session_{
            profile,
            link,
            {options.line, options.unit, options.allowed, options.timeout, options.interrupt, options.settings.claims}},
        device_{session_, options.claims_are_true ? std::vector<Assignment>{} : options.settings.claims},
        verdicts_{facts_, link.is_exact(), options.is_strict},
        record_{.profile = profile.name,
                .title = profile.title,
                .line = options.line,
                .unit = options.unit,
                .level = std::min(options.allowed, Level::kIrreversible),
                .seed = options.seed,
                .deviations = profile.deviations} {
    session_.guard.write_budget = options.write_budget;
  }

  RunRecord run(const Checks& checks) && {
    const Instant start = session_.now();
    try {
      progress("survey");
      prepare(session_, device_, options_.settings, facts_);
      for (const Check& check : checks) {
        if (!record_.stopped_because.empty() || (facts_.has_failed && options_.stops_at_first_failure)) break;
        progress(check.id);
        run_check(check);
      }
    } catch (const Interrupted&) {
      record_.was_interrupted = true;
      record_.stopped_because = "interrupted";
    } catch (const LinkError& error) {
      record_.stopped_because = error.what();
      note_possible_changes();
    } catch (const CheckUndecided& error) {
      record_.stopped_because = error.what();
    }
    finish(checks);
    record_.line_time = session_.now() - start;
    return std::move(record_);
  }

 private:
  void progress(std::string_view what) const {
    if (options_.on_progress) options_.on_progress(what, verdicts_.count());
  }

  void run_check(const Check& check) {
    const Instant start = session_.now();
    std::vector<Attempt> attempts;
    do {
      attempts.push_back(attempt(check));
    } while (verdicts_.needs_repeating(attempts));
    verdicts_.conclude(check, attempts, session_.now() - start);
  }

  Attempt attempt(const Check& check) {
    Bench bench{
        session_, device_, session_.profile, facts_, check.id, check.rule, Random{seed_for(options_.seed, check.id)}};
    session_.warnings.clear();
    session_.evidence.keep_last(0);
    device_.begin_check();
    Attempt attempt{{.id = check.id, .verdict = Verdict::kPass, .rule = check.rule}};
    session_.is_in_a_check = true;
    try {
      check.run(bench);
      attempt.result.message = bench.note;
      attempt.result.exchanges = session_.evidence.records(kExchangesOfAPass);
    } catch (CheckFailed& failure) {
      attempt.trouble = std::move(failure.trouble);
      if (attempt.trouble->exchanges.empty())
        attempt.trouble->exchanges = session_.evidence.records(kExchangesOfAFailure);
    } catch (const CheckSkipped& skip) {
      attempt.result.verdict = Verdict::kSkip;
      attempt.result.message = skip.what();
    } catch (const CheckUndecided& open) {
      attempt.result.verdict = Verdict::kInconclusive;
      attempt.result.message = open.what();
    } catch (const Interrupted&) {
      wind_up(bench, true);
      throw;
    }
    attempt.warnings = session_.warnings;
    attempt.lost_the_device = !wind_up(bench, attempt.trouble.has_value());
    return attempt;
  }

  // Undoes what the check did. Returns whether the device is still there.
  bool wind_up(Bench& bench, bool after_fault) {
    session_.is_in_a_check = false;
    session_.is_winding_up = session_.guard.is_putting_back = true;
    for (auto& undo : std::ranges::reverse_view(bench.undo)) tolerating_skips(undo);
    if (after_fault) {
      session_.forget_values();
      session_.belief.listen_only = false;
    }
    const bool is_there = (!after_fault && bench.undo.empty()) || session_.find_device_again();
    Leftovers leftovers;
    if (is_there) tolerating_skips([&] { leftovers = restore(session_, device_, after_fault); });
    session_.is_winding_up = session_.guard.is_putting_back = false;
    if (is_there && leftovers.unrestored.empty() && session_.ledger.lines().empty()) {
      if (!session_.guard.is_disposable()) add_new(record_.left_changed, leftovers.irreversible);
    } else if (!session_.power_cycle()) {
      add_new(record_.left_changed, leftovers.unrestored);
      note_possible_changes();
      has_unrestored_ = !record_.left_changed.empty();
      if (!is_there) record_.stopped_because = fmt::format("the device stopped answering during {}", bench.id);
    }
    return is_there;
  }

  static void tolerating_skips(const std::function<void()>& step) {
    try {
      step();
    } catch (const CheckSkipped&) {
      // What the step was for stays in the ledger, or shows as a device that does not answer.
    }
  }

  static void add_new(std::vector<std::string>& list, const std::vector<std::string>& more) {
    for (const std::string& item : more) {
      if (std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
    }
  }

  void note_possible_changes() {
    add_new(record_.left_changed, possible_changes(session_));
    session_.ledger.clear();
  }

  void finish(const Checks& checks) {
    const auto is_new = [&](const Trouble& crash) { return !verdicts_.has_reported(crash); };
    const auto crash = std::find_if(session_.crashes.begin(), session_.crashes.end(), is_new);
    record_.results = std::move(verdicts_).take();
    if (!record_.results.empty() || record_.was_interrupted) {
      for (std::size_t index = record_.results.size(); index < checks.size(); ++index) {
        record_.results.push_back(
            {.id = checks[index].id, .rule = checks[index].rule, .message = "the run ended early"});
      }
    }
    if (crash != session_.crashes.end()) {
      record_.results.push_back(
          {"firmware.survives", Verdict::kFail, crash->finding.rule, crash->finding.message, crash->exchanges});
    }
    if (has_unrestored_) {
      record_.results.push_back({.id = "safety.restored",
                                 .verdict = Verdict::kInconclusive,
                                 .rule = {"A run leaves the device as it found it.", "mbconform"},
                                 .message = "some values could not be put back; they are listed under NOT PUT BACK"});
    }
    record_.notes = session_.notes;
    if (std::string found = functions_found(); !found.empty())
      record_.notes.insert(record_.notes.begin(), std::move(found));
    record_.exchange_count = session_.exchange_count;
  }

  // With the slowest reply of each, where the link has a real clock.
  [[nodiscard]] std::string functions_found() const {
    std::string text;
    for (const auto& [function, slowest] : session_.slowest) {
      if (session_.profile.spec(function).supported != Truth::kYes) continue;
      text += fmt::format("{}{:02X}", text.empty() ? "functions that answered: " : ", ", code_of(function));
      if (!session_.link.is_exact() && slowest >= 1ms) text += fmt::format(" (within {})", duration_text(slowest));
    }
    return text;
  }

  const RunOptions& options_;
  Session session_;
  Device device_;
  RunFacts facts_;
  Verdicts verdicts_;
  RunRecord record_;
  bool has_unrestored_ = false;
};

}  // namespace

RunRecord run_checks(const Profile& profile, const Checks& checks, Link& link, const RunOptions& options) {
  return Runner{profile, link, options}.run(checks);
}

}  // namespace mbconform
