#include "conformance/run/runner.h"

#include <fmt/format.h>

#include "conformance/device/whole_values.h"
#include "conformance/run/check_runner.h"
#include "conformance/run/preparation.h"
#include "conformance/run/teardown.h"
#include "conformance/verdict/results.h"
#include "core/pdu/describe.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

class Runner {
 public:
  Runner(const Profile& profile, Link& link, const RunOptions& options)
      : options_{options},
        master_{profile, link, master_options(options)},
        device_{master_, options.credentials_are_known_good ? std::vector<Assignment>{} : options.settings.credentials},
        verdicts_{link.has_virtual_time(), suspects_on(link, options.line.mode)},
        record_{.profile = profile.name,
                .title = profile.title,
                .line = options.line,
                .unit = options.unit,
                .level = std::min(options.allowed, Level::kIrreversible),
                .seed = options.seed,
                .deviations = profile.deviations,
                .is_self_test = options.is_self_test},
        teardown_{master_, device_, record_},
        check_runner_{master_, device_, facts_, verdicts_, teardown_, options} {
    if (options.keep_journal) master_.ledger.on_change = [this] { keep_journal(); };
  }

  RunRecord run(const Checks& checks) && {
    const Instant start = master_.link.now();
    try {
      progress("survey");
      options_.prepare ? options_.prepare(master_, device_, facts_) : prepare(master_, device_, options_, facts_);
      run_all(checks);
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
    if (!options_.on_progress) return;
    const std::vector<CheckOutcome>& done = verdicts_.outcomes();
    const auto has_failed = [](const CheckOutcome& outcome) { return !outcome.failures.empty(); };
    options_.on_progress(
        {what, done.size(), static_cast<std::size_t>(std::count_if(done.begin(), done.end(), has_failed))});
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

  void run_all(const Checks& checks) {
    OpenSilences& silences = master_.transport.open_silences();
    for (;;) {
      const std::size_t next = verdicts_.outcomes().size();
      const bool is_stopped =
          !record_.stopped_because.empty() || (verdicts_.faults().has_failed && options_.stops_at_first_failure);
      const bool is_last = is_stopped || next == checks.size() || checks[next].is_about_the_run;
      // A fuzzer has confirmed its findings by itself, and cannot take its time back.
      if (const auto wrong = silences.settle(is_last && !is_stopped && checks.front().is_generated);
          wrong && !is_stopped && checks[*wrong].is_generated) {
        start_again_from(*wrong);
        continue;
      }
      if (is_stopped || next == checks.size()) return;
      progress(checks[next].id);
      silences.begin_check(next);
      verdicts_.add(check_runner_.run(checks[next]));
    }
  }

  // What was taken for silence has turned out to be a slow reply.
  void start_again_from(std::size_t check) {
    verdicts_.keep_first(check);
    std::erase_if(facts_.functions, [](const auto& item) { return item.second == FunctionState::kUnusable; });
    facts_.right_refusals.clear();
    master_.background.forget_violations([](const Violation& one) { return one.was_overtaken; });
    master_.recovery.find_device_again();
  }

  // What went wrong while no check was running, or is no check's own.
  [[nodiscard]] std::vector<CheckOutcome> outcomes_outside_checks() const {
    std::map<std::string, CheckOutcome> outcomes;
    const auto add = [&](const std::string& id, const Violation& violation) {
      CheckOutcome& outcome = outcomes[id];
      outcome.result = {.id = id,
                        .is_about_the_run = true,
                        .revision = id == "firmware.survives" ? kFirstRevision : kRevisionWithCauses};
      outcome.failures.push_back(violation);
    };
    for (const Violation& crash : master_.background.crashes())
      add(crash.is_crash() ? "firmware.survives" : "device.survives", crash);
    for (const Violation& violation : check_runner_.fallout()) add("device.survives", violation);
    if (const auto& stray = device_.surroundings.stray_write()) add("write.stays-in-scratch", *stray);
    std::vector<CheckOutcome> all;
    all.reserve(outcomes.size());
    for (auto& [id, outcome] : outcomes) all.push_back(std::move(outcome));
    return all;
  }

  void finish(const Checks& checks) {
    std::vector<CheckOutcome> outcomes = verdicts_.outcomes();
    const std::vector<CheckOutcome> others = outcomes_outside_checks();
    for (std::size_t index = outcomes.size(); index < checks.size() && (index > 0 || record_.was_interrupted); ++index)
      outcomes.push_back({{.id = checks[index].id, .rule = checks[index].rule, .message = "the run ended early"}});
    if (const auto warning = whole_values_warning(master_.model.profile); warning && !outcomes.empty())
      outcomes.push_back({.result = {.id = "map.whole-values", .is_about_the_run = true}, .warnings = {*warning}});
    record_.results =
        results_of(outcomes, others,
                   {master_.model.profile, master_.line.mode, master_.session.right_answers(), options_.is_strict});
    waive_known_faults(record_.results, master_.model.profile.known_faults);
    if (teardown_.has_left_values()) {
      record_.results.push_back({.id = "safety.restored",
                                 .verdict = Verdict::kInconclusive,
                                 .rule = {"A run leaves the device as it found it.", "mbconform"},
                                 .message = "some values could not be put back; they are listed under NOT PUT BACK",
                                 .needs_checks = std::vector<std::string>{}});
    }
    const StrayByteTally& strays = master_.transport.wire().stray_bytes();
    if (strays.count() > 0 &&
        std::none_of(checks.begin(), checks.end(), [](const Check& check) { return check.is_about_the_run; })) {
      master_.notes.add(
          fmt::format("{} replies or silences had a stray 00 or FF beside them, from the wiring or from a CRC that is "
                      "appended twice; run the check line.other-replies to find out which",
                      strays.count()));
    }
    record_.notes = master_.notes.texts();
    // Only a whole run tries every function.
    if (std::string found = functions_found(); !found.empty() && !options_.explored_tables)
      record_.notes.insert(record_.notes.begin(), std::move(found));
    record_.exchange_count = master_.transport.exchange_count();
    record_.least_line_time = master_.transport.wire().least_time();
    record_.waiting_time = master_.transport.wire().waiting_time() + master_.transport.open_silences().waiting_time();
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
      text += (text.empty() ? "functions that answered: " : ", ") + codes_text({function});
      if (!master_.link.has_virtual_time())
        text += fmt::format(" within {}", duration_text(std::max<Duration>(slowest, 1ms)));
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
  CheckRunner check_runner_;
};

}  // namespace

MasterOptions master_options(const RunOptions& options) {
  return {.transport = {options.line, options.unit, options.interrupt, options.on_exchange, options.on_frame},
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
