#include "conformance/run/runner.h"

#include <fmt/core.h>

#include "conformance/run/preparation.h"
#include "conformance/run/symptom.h"
#include "conformance/run/teardown.h"
#include "conformance/run/verdicts.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kExchangesOfAFailure = 6;
constexpr std::size_t kExchangesOfAPass = 2;
constexpr int kMostReconnections = 3;

std::uint64_t seed_for(std::uint64_t seed, std::string_view id) {
  for (const char character : id) seed = Random{seed + static_cast<std::uint8_t>(character)}.next();
  return seed;
}

class Runner {
 public:
  Runner(const Profile& profile, Link& link, const RunOptions& options)
      : options_{options},
        session_{profile,
                 link,
                 {options.line, options.unit, options.allowed, options.timeout, options.interrupt,
                  options.settings.credentials, options.pause, options.settle_time, options.is_thorough,
                  options.on_exchange}},
        device_{session_,
                options.credentials_are_known_good ? std::vector<Assignment>{} : options.settings.credentials},
        verdicts_{facts_, link.has_virtual_time(), options.is_strict},
        record_{.profile = profile.name,
                .title = profile.title,
                .line = options.line,
                .unit = options.unit,
                .level = std::min(options.allowed, Level::kIrreversible),
                .seed = options.seed,
                .deviations = profile.deviations},
        teardown_{session_, device_, record_} {
    session_.guard.write_budget = options.write_budget;
    if (options.keep_journal) session_.ledger.on_change = [this] { keep_journal(); };
  }

  RunRecord run(const Checks& checks) && {
    const Instant start = session_.now();
    try {
      progress("survey");
      options_.prepare ? options_.prepare(session_, device_, facts_)
                       : prepare(session_, device_, options_.settings, facts_);
      for (const Check& check : checks) {
        if (!record_.stopped_because.empty() || (facts_.has_failed && options_.stops_at_first_failure)) break;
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
    finish(checks);
    record_.line_time = session_.now() - start;
    if (options_.on_finish) options_.on_finish(session_);
    return std::move(record_);
  }

 private:
  void progress(std::string_view what) const {
    if (options_.on_progress) options_.on_progress(what, verdicts_.count());
  }

  // No write goes out that the journal lacks, but nothing may stand in the way of putting values back.
  void keep_journal() {
    try {
      options_.keep_journal(session_, facts_);
    } catch (const OutputError& error) {
      if (!session_.is_winding_up) throw CheckUndecided{error.what()};
    }
  }

  void run_check(const Check& check) {
    const Instant start = session_.now();
    std::vector<Attempt> attempts;
    for (bool has_adapted = false; attempts.empty() || verdicts_.needs_repeating(attempts);) {
      const bool is_gentle = !has_adapted && Verdicts::calls_for_gentleness(attempts);
      const Duration timeout = session_.extended_timeout();
      session_.is_gentle = is_gentle;
      attempts.push_back(attempt_over_reconnections(check));
      session_.is_gentle = false;
      // The device has shown that it is only slow, and the run has allowed for that.
      has_adapted = has_adapted || (is_gentle && session_.extended_timeout() > timeout);
      if (is_gentle && has_adapted) attempts.clear();
    }
    verdicts_.conclude(check, attempts, session_.now() - start);
    const std::optional<Violation>& violation = attempts.front().violation;
    if (violation && violation->function && violation->stray != Stray::kNowhereElse)
      session_.guard.strays.emplace(*violation->function, violation->stray);
  }

  // A lost port is never the device's fault. If it comes back, the values are put back and the check starts again.
  Attempt attempt_over_reconnections(const Check& check) {
    for (;;) {
      CheckContext context{
          session_, device_, session_.profile, facts_, check.id, check.rule, Random{seed_for(options_.seed, check.id)}};
      try {
        return attempt(check, context);
      } catch (const BusIsShared&) {
        teardown_.after(context, true);
        throw;
      } catch (const LinkError& error) {
        if (++reconnections_ > kMostReconnections || !session_.link.reconnect()) throw;
        session_.notes.push_back(fmt::format("during {}, {}; it was opened again", check.id, error.what()));
        if (!teardown_.after(context, true)) throw;
      }
    }
  }

  Attempt attempt(const Check& check, CheckContext& context) {
    session_.warnings.clear();
    session_.superficial.clear();
    session_.evidence.keep_last(0);
    device_.begin_check();
    Attempt attempt{{.id = check.id, .verdict = Verdict::kPass, .rule = check.rule}};
    session_.is_in_a_check = true;
    try {
      check.run(context);
      attempt.result.message = context.note;
      attempt.result.exchanges = session_.evidence.records(kExchangesOfAPass);
    } catch (CheckFailed& failure) {
      attempt.violation = std::move(failure.violation);
      if (attempt.violation->exchanges.empty())
        attempt.violation->exchanges = session_.evidence.records(kExchangesOfAFailure);
    } catch (const CheckSkipped& skip) {
      attempt.result.verdict = Verdict::kSkip;
      attempt.result.message = skip.what();
    } catch (const CheckUndecided& open) {
      attempt.result.verdict = Verdict::kInconclusive;
      attempt.result.message = open.what();
    } catch (const Interrupted&) {
      teardown_.after(context, true);
      throw;
    }
    attempt.warnings = session_.warnings;
    prefer_what_is_new(attempt);
    const bool was_at_work = device_.is_at_work();
    attempt.lost_the_device = !teardown_.after(context, attempt.violation.has_value());
    if (attempt.violation && attempt.lost_the_device) attempt.violation->finding.signature += ", then dead";
    if (attempt.violation && !was_at_work && device_.is_at_work()) {
      attempt.violation.reset();
      attempt.result.verdict = Verdict::kInconclusive;
      attempt.result.message = "somebody put the device to work during this check";
    }
    return attempt;
  }

  // Of the failures that one check has met.
  void prefer_what_is_new(Attempt& attempt) const {
    std::vector<Violation> met = session_.superficial;
    if (attempt.violation) met.insert(met.begin(), *attempt.violation);
    if (met.empty()) return;
    const auto fresh =
        std::find_if(met.begin(), met.end(), [&](const Violation& one) { return !verdicts_.has_reported(one); });
    attempt.violation = fresh != met.end() ? *fresh : met.front();
  }

  void finish(const Checks& checks) {
    const auto is_new = [&](const Violation& crash) { return !verdicts_.has_reported(crash); };
    const auto crash = std::find_if(session_.crashes.begin(), session_.crashes.end(), is_new);
    record_.results = std::move(verdicts_).take();
    if (!record_.results.empty() || record_.was_interrupted) {
      for (std::size_t index = record_.results.size(); index < checks.size(); ++index) {
        record_.results.push_back(
            {.id = checks[index].id, .rule = checks[index].rule, .message = "the run ended early"});
      }
    }
    if (crash != session_.crashes.end()) {
      record_.results.push_back({.id = "firmware.survives",
                                 .verdict = Verdict::kFail,
                                 .rule = crash->finding.rule,
                                 .message = crash->finding.message,
                                 .exchanges = crash->exchanges,
                                 .symptom = symptom_text("", crash->finding)});
    }
    waive_known_faults();
    if (teardown_.has_left_values()) {
      record_.results.push_back({.id = "safety.restored",
                                 .verdict = Verdict::kInconclusive,
                                 .rule = {"A run leaves the device as it found it.", "mbconform"},
                                 .message = "some values could not be put back; they are listed under NOT PUT BACK"});
    }
    record_.notes = session_.notes;
    if (std::string found = functions_found(); !found.empty())
      record_.notes.insert(record_.notes.begin(), std::move(found));
    record_.exchange_count = session_.exchange_count;
    record_.least_line_time = session_.wire.least_time;
    record_.writes = session_.guard.writes;
    for (const MapSpan& span : facts_.failed_addresses) session_.figures.add_failure(span);
    session_.figures.fill(record_, session_.profile);
    record_.limit_is_stated = session_.profile.line.reply_limit.has_value();
    record_.reply_limit = session_.profile.line.reply_limit.value_or(session_.timeout());
  }

  void waive_known_faults() {
    for (CheckResult& result : record_.results) {
      const auto known = session_.profile.known_faults.find(printable(result.symptom));
      if (result.verdict != Verdict::kFail || known == session_.profile.known_faults.end()) continue;
      result.verdict = Verdict::kWaived;
      result.message += fmt::format(". The profile lists this as a known fault ({})", known->second.source);
    }
  }

  // With the slowest reply of each, where the link has a real clock.
  [[nodiscard]] std::string functions_found() const {
    std::string text;
    for (const auto& [function, latencies] : session_.figures.latencies()) {
      const Duration slowest = latencies.percentile(1);
      if (session_.profile.spec(function).supported != Truth::kYes) continue;
      text += fmt::format("{}{:02X}", text.empty() ? "functions that answered: " : ", ", code_of(function));
      if (!session_.link.has_virtual_time() && slowest >= 1ms)
        text += fmt::format(" (within {})", duration_text(slowest));
    }
    return text;
  }

  const RunOptions& options_;
  Session session_;
  Device device_;
  RunFacts facts_;
  Verdicts verdicts_;
  RunRecord record_;
  Teardown teardown_;
  int reconnections_ = 0;
};

}  // namespace

RunRecord run_checks(const Profile& profile, const Checks& checks, Link& link, const RunOptions& options) {
  return Runner{profile, link, options}.run(checks);
}

}  // namespace mbconform
