#include "conformance/run/runner.h"

#include <fmt/format.h>

#include "conformance/device/whole_values.h"
#include "conformance/run/advice.h"
#include "conformance/run/attempt.h"
#include "conformance/run/preparation.h"
#include "conformance/run/teardown.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr int kMostReconnections = 3;

std::uint64_t seed_for(std::uint64_t seed, std::string_view id) {
  for (const char character : id) seed = Random{seed + static_cast<std::uint8_t>(character)}.next();
  return seed;
}

class Runner {
 public:
  Runner(const Profile& profile, Link& link, const RunOptions& options)
      : options_{options},
        master_{profile, link, master_options(options)},
        device_{master_, options.credentials_are_known_good ? std::vector<Assignment>{} : options.settings.credentials},
        verdicts_{link.has_virtual_time(), options.is_strict, suspects_on(link, options.line.mode)},
        record_{.profile = profile.name,
                .title = profile.title,
                .line = options.line,
                .unit = options.unit,
                .level = std::min(options.allowed, Level::kIrreversible),
                .seed = options.seed,
                .deviations = profile.deviations,
                .is_self_test = options.is_self_test},
        teardown_{master_, device_, record_} {
    if (options.keep_journal) master_.ledger.on_change = [this] { keep_journal(); };
  }

  RunRecord run(const Checks& checks) && {
    const Instant start = master_.link.now();
    try {
      progress("survey");
      options_.prepare ? options_.prepare(master_, device_, facts_) : prepare(master_, device_, options_, facts_);
      for (const Check& check : checks) {
        if (!record_.stopped_because.empty() || (verdicts_.faults().has_failed && options_.stops_at_first_failure))
          break;
        progress(check.id);
        run_check(check);
      }
    } catch (const Interrupted&) {
      record_.was_interrupted = true;
      record_.stopped_because = "interrupted";
    } catch (const BusIsShared& error) {
      record_.stopped_because = error.what();
      verdicts_.make_failures_void();
      teardown_.give_up();
    } catch (const LinkError& error) {
      record_.stopped_because = error.what();
      teardown_.give_up();
    } catch (const CheckUndecided& error) {
      record_.stopped_because = error.what();
    }
    end_teardown();
    finish(checks);
    record_.line_time = master_.link.now() - start;
    if (options_.on_finish) options_.on_finish(master_);
    return std::move(record_);
  }

 private:
  void progress(std::string_view what) const {
    if (options_.on_progress) options_.on_progress(what, verdicts_.count());
  }

  void end_teardown() {
    try {
      teardown_.finish();
    } catch (const LinkError& error) {
      if (record_.stopped_because.empty()) record_.stopped_because = error.what();
      teardown_.give_up();
    }
  }

  // No write goes out that the journal lacks, but nothing may stand in the way of putting values back.
  void keep_journal() {
    try {
      options_.keep_journal(master_, facts_);
    } catch (const OutputError& error) {
      if (!master_.phase.is(Phase::kTeardown)) throw CheckUndecided{error.what()};
    }
  }

  void run_check(const Check& check) {
    const Instant start = master_.link.now();
    std::vector<Attempt> attempts;
    for (bool has_adapted = false; attempts.empty() || verdicts_.needs_repeating(attempts);) {
      const bool is_slow = !has_adapted && needs_slow_retry(attempts);
      const Duration timeout = master_.timing.extended_timeout();
      attempts.push_back(is_slow ? attempt_slowly(check) : attempt_over_reconnections(check));
      std::optional<Violation>& violation = attempts.back().violation;
      if (violation && !attempts.back().lost_the_device && !verdicts_.has_reported(*violation) &&
          attempts.size() == 1 && !options_.is_self_test && teardown_.explains(*violation)) {
        attempts.clear();  // The profile knows better now.
        continue;
      }
      if (violation && !options_.is_self_test) violation->advice = advice_for(*violation, master_.model.profile);
      // If the device has shown that it is only slow, the run has allowed for that, and the check starts again.
      if (is_slow && master_.timing.extended_timeout() > timeout) {
        has_adapted = true;
        attempts.clear();
      }
    }
    verdicts_.conclude(attempts, check.consequences, master_.link.now() - start);
    const std::optional<Violation>& violation = attempts.front().violation;
    if (violation && violation->function && violation->stray != Stray::kNowhereElse)
      master_.guard.note_stray(*violation->function, violation->stray);
  }

  Attempt attempt_slowly(const Check& check) {
    const PhaseScope phase{master_.phase, Phase::kSlowRetry};
    return attempt_over_reconnections(check);
  }

  // A lost port is never the device's fault. If it comes back, the values are put back and the check starts again.
  Attempt attempt_over_reconnections(const Check& check) {
    for (;;) {
      CheckContext context{master_,
                           device_,
                           facts_,
                           verdicts_.faults(),
                           check.id,
                           check.rule,
                           Random{seed_for(options_.seed, check.id)}};
      try {
        return attempt_and_undo(check, context);
      } catch (const Interrupted&) {
        teardown_.after(context, true);
        throw;
      } catch (const BusIsShared&) {
        teardown_.after(context, true);
        throw;
      } catch (const LinkError& error) {
        if (++reconnections_ > kMostReconnections || !master_.link.reconnect()) throw;
        master_.notes.add(fmt::format("during {}, {}; it was opened again", check.id, error.what()));
        if (!teardown_.after(context, true)) throw;
      }
    }
  }

  Attempt attempt_and_undo(const Check& check, CheckContext& context) {
    Attempt outcome = attempt(check, context, verdicts_);
    const bool was_at_work = device_.interlock.plant_is_at_work();
    if (!teardown_.after(context, outcome.violation.has_value())) outcome.note_loss_of_device();
    if (!was_at_work && device_.interlock.plant_is_at_work()) outcome.note_start_of_plant();
    return outcome;
  }

  void finish(const Checks& checks) {
    record_.results = verdicts_.results();
    for (std::size_t index = 0; index < record_.results.size(); ++index)
      record_.results[index].is_about_the_run = checks[index].is_about_the_run;
    if (!record_.results.empty() || record_.was_interrupted) {
      for (std::size_t index = record_.results.size(); index < checks.size(); ++index) {
        record_.results.push_back(
            {.id = checks[index].id, .rule = checks[index].rule, .message = "the run ended early"});
      }
    }
    const std::vector<Violation>& crashes = master_.background.crashes();
    const auto crash = std::find_if(crashes.begin(), crashes.end(),
                                    [&](const Violation& one) { return !verdicts_.has_reported(one); });
    if (crash != crashes.end()) record_.results.push_back(result_from("firmware.survives", Verdict::kFail, *crash));
    if (const auto& stray = device_.surroundings.stray_write())
      record_.results.push_back(result_from("write.stays-in-scratch", Verdict::kFail, *stray));
    if (const auto warning = whole_values_warning(master_.model.profile); warning && !record_.results.empty()) {
      record_.results.push_back(
          result_from("map.whole-values", options_.is_strict ? Verdict::kFail : Verdict::kWarn, *warning));
    }
    waive_known_faults(record_.results, master_.model.profile.known_faults);
    if (teardown_.has_left_values()) {
      record_.results.push_back({.id = "safety.restored",
                                 .verdict = Verdict::kInconclusive,
                                 .rule = {"A run leaves the device as it found it.", "mbconform"},
                                 .message = "some values could not be put back; they are listed under NOT PUT BACK"});
    }
    const StrayByteTally& strays = master_.transport.wire().stray_bytes();
    if (strays.count() > 0 &&
        std::none_of(checks.begin(), checks.end(), [](const Check& check) { return check.is_about_the_run; })) {
      master_.notes.add(
          fmt::format("{} replies or silences had a stray 00 or FF beside them, from the wiring or from a CRC that is "
                      "appended twice; line.other-replies would judge that",
                      strays.count()));
    }
    record_.notes = master_.notes.texts();
    if (std::string found = functions_found(); !found.empty())
      record_.notes.insert(record_.notes.begin(), std::move(found));
    record_.exchange_count = master_.transport.exchange_count();
    record_.least_line_time = master_.transport.wire().least_time();
    record_.writes = master_.guard.writes();
    RunFigures figures = master_.session.figures();
    for (const MapSpan& span : verdicts_.faults().failed_addresses) figures.add_failure(span);
    figures.fill(record_, master_.model.profile);
    record_.limit_is_stated = master_.model.profile.line.reply_limit.has_value();
    record_.reply_limit = master_.model.profile.line.reply_limit.value_or(master_.timing.timeout());
  }

  // With the slowest reply of each, where the link has a real clock.
  [[nodiscard]] std::string functions_found() const {
    std::string text;
    for (const auto& [function, latencies] : master_.session.figures().latencies()) {
      const Duration slowest = latencies.percentile(1);
      if (master_.model.profile.spec(function).supported != Truth::kYes) continue;
      text += fmt::format("{}{:02X}", text.empty() ? "functions that answered: " : ", ", code_of(function));
      if (!master_.link.has_virtual_time() && slowest >= 1ms)
        text += fmt::format(" (within {})", duration_text(slowest));
    }
    return text;
  }

  const RunOptions& options_;
  Master master_;
  Device device_;
  RunFacts facts_;
  Verdicts verdicts_;
  RunRecord record_;
  Teardown teardown_;
  int reconnections_ = 0;
};

}  // namespace

MasterOptions master_options(const RunOptions& options) {
  return {.transport = {options.line, options.unit, options.interrupt, options.on_exchange},
          .timing = {options.timeout, options.pause, options.settle_time, options.is_thorough, options.connect_delay},
          .allowed = options.allowed,
          .write_budget = options.write_budget,
          .credentials = options.settings.credentials,
          .avoided = options.settings.avoided};
}

RunRecord run_checks(const Profile& profile, const Checks& checks, Link& link, const RunOptions& options) {
  return Runner{profile, link, options}.run(checks);
}

}  // namespace mbconform
