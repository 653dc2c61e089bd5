// Scenarios: requirements that are written as steps, in a file or in a profile.

#include "conformance/checks/scenario_checks.h"

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/given_frames.h"
#include "conformance/checks/tools/reversal.h"
#include "conformance/checks/tools/step_expectation.h"
#include "conformance/checks/tools/step_request.h"
#include "core/pdu/describe.h"
#include "reports/figures.h"
#include "reports/text.h"

namespace mbconform {
namespace {

class ScenarioRun {
 public:
  ScenarioRun(CheckContext& context, const Scenario& scenario) : context_{context}, scenario_{scenario} {}

  void run() {
    start_afresh();
    const std::span steps{scenario_.steps};
    for_each_request(steps, [&](const ScenarioStep& step) { require_given_frame(context_, frame_of(step)); });
    for_each_request(steps, [&](const ScenarioStep& step) { level_ = std::max(level_, level_of(step)); });
    // The steps may leave firmware in a state that no register shows.
    context_.wants_a_restart = level_ > Level::kRead;
    // Not even a trial write goes out before the opening reads have shown that the device is as the scenario needs it.
    const auto first_change = std::find_if(steps.begin(), steps.end(), [&](const ScenarioStep& step) {
      return step.kind != ScenarioStep::Kind::kWait && level_of(step) > Level::kRead;
    });
    play_all({steps.begin(), first_change});
    if (first_change != steps.end()) play_all({first_change, steps.end()});
  }

 private:
  // A reason to skip the scenario names the step.
  void naming(const ScenarioStep& step, const std::function<void()>& action) const {
    try {
      action();
    } catch (const CheckSkipped& skip) {
      Obstacle obstacle = skip.obstacle;
      const Pdu request = request_of(step);
      const bool is_secret = context_.transport.evidence().is_secret(request);
      obstacle.reason =
          fmt::format("{}{}: {}", name_of_step(step),
                      is_secret ? "" : ", " + describe(parse_request(context_.profile, request)), obstacle.reason);
      throw CheckSkipped{std::move(obstacle)};
    }
  }

  void for_each_request(std::span<const ScenarioStep> steps,
                        const std::function<void(const ScenarioStep&)>& action) const {
    for (const ScenarioStep& step : steps) {
      if (step.kind != ScenarioStep::Kind::kWait) naming(step, [&] { action(step); });
    }
  }

  // All that their safety needs is done first, so that nothing has to come between the steps.
  void play_all(std::span<const ScenarioStep> steps) {
    for_each_request(steps, [&](const ScenarioStep& step) {
      prepare_given_frame(context_, frame_of(step));
      if (step.answer.is_served() && !expects_denial(context_.profile, step) &&
          refuses_old_values(context_, request_of(step)))
        may_be_irreversible_.insert(&step);
    });
    if (std::any_of(steps.begin(), steps.end(),
                    [&](const ScenarioStep& step) { return expects_denial(context_.profile, step); }))
      close_gates_again();
    context_.transport.evidence().keep_last(0);
    for (const ScenarioStep& step : steps)
      step.kind == ScenarioStep::Kind::kWait ? wait(step.time) : naming(step, [&] { play(step); });
  }

  // A scenario sees the firmware's own values, and not the patterns that other checks give its inputs.
  void start_afresh() {
    KnownInputs& inputs = context_.transport.known_inputs();
    if (inputs.ranges() != KnownInputs::Ranges{}) {
      context_.undo.emplace_back([&inputs, ranges = inputs.ranges()] { inputs.cover(ranges); });
      inputs.cover({});
    }
    if (context_.link.has_virtual_time()) context_.recovery.power_cycle();
  }

  [[nodiscard]] Pdu request_of(const ScenarioStep& step) const { return request_of_step(context_, step); }
  [[nodiscard]] GivenFrame frame_of(const ScenarioStep& step) const {
    const Pdu request = request_of(step);
    return {context_.transport.frame(request).bytes, request};
  }
  [[nodiscard]] Level level_of(const ScenarioStep& step) const {
    return context_.guard.hazard_of(frame_of(step).bytes).level;
  }

  // Saving the old values may have taken a login. That is undone last, since the rest may need it.
  void close_gates_again() {
    for (const bool logins : {false, true}) {
      for (const auto& [cell, line] : std::map{context_.ledger.lines()}) {
        if (line.was_sent_another_value && line.original && context_.profile.controls_a_gate(cell) &&
            context_.profile.is_login(cell) == logins)
          context_.device.cells.set(cell, *line.original);
      }
    }
  }

  void wait(Duration time) {
    context_.transport.idle(time);
    if (context_.profile.watchdog) context_.model.forget_values();
  }

  void play(const ScenarioStep& step) {
    const Obstacle closed =
        expects_denial(context_.profile, step) ? Obstacle{} : try_open_gates_for(context_, request_of(step));
    if (!closed.empty()) throw CheckSkipped{closed};
    // An earlier step may have unlocked the addresses by now.
    if (may_be_irreversible_.contains(&step)) require_old_values_accepted(context_, request_of(step));
    // The write may be a command, after which the device is expected to be silent for a while.
    if (step.time > 0s || level_ > Level::kWrite) context_.session.forget_last_write();
    const Instant end = context_.link.now() + step.time;
    const Duration interval = std::clamp<Duration>(step.time / 20, 10ms, 1s);
    bool was_kept_waiting = false;
    // Only a request that is sent when the time is over can show that the time was not enough.
    for (Try last; (last = try_once(step, context_.link.now() >= end)) != Try::kOver;) {
      const Duration left = end - context_.link.now();
      was_kept_waiting = last == Try::kLost && -left > interval + clock_error(context_.link);
      // Another wait for a lost reply would run past the end.
      const bool has_time = last != Try::kLost || left > context_.timing.extended_timeout() + interval;
      context_.transport.idle(std::max<Duration>(has_time ? std::min(interval, left) : left, 0s));
    }
    if (was_kept_waiting) {
      throw CheckUndecided{fmt::format(
          "{}: the device was silent at first, and waiting for its reply took longer than the step's {}. So it is not "
          "known whether it was ready in time. Put a wait before the step, or give a shorter --timeout",
          name_of_step(step), duration_text(step.time))};
    }
  }

  enum class Try : std::uint8_t { kOver, kNotYet, kLost };

  Try try_once(const ScenarioStep& step, bool is_last_try) {
    const Pdu request = request_of(step);
    if (!step.values.empty() || step.reply) forget_assumed_values(context_, request);
    Try outcome = Try::kOver;
    Obstacle obstacle;
    const Session::Review review = [&](const Response& response, std::optional<Violation>& violation) {
      if (table_written_by(request) && !response.answer.is_refusal()) note_write(request);
      std::optional<Mismatch> mismatch = mismatch_of(context_, step, request, response);
      if (mismatch && (!is_last_try || takes_another_writer(context_, step, response.answer))) {
        outcome = violation && violation->kind() == FindingKind::kNoReply ? Try::kLost : Try::kNotYet;
        // The device may be restarting.
        if (outcome == Try::kLost) violation.reset();
        return judge(step, response, std::nullopt, violation);
      }
      obstacle = conclude(step, response, std::move(mismatch), violation);
    };
    send_given_request(context_, request, [&] {
      return (is_last_try ? context_.session.ask(request, review) : context_.session.ask_once(request, review)).answer;
    });
    if (!obstacle.empty()) throw CheckSkipped{obstacle};
    if (!same_bytes(request_of(step), request)) prepare_given_frame(context_, frame_of(step));
    return outcome;
  }

  // Judges the reply that ends a step. Returns why the scenario must be skipped instead, if it must.
  Obstacle conclude(const ScenarioStep& step, const Response& response, std::optional<Mismatch> mismatch,
                    std::optional<Violation>& violation) {
    const Pdu request = request_of(step);
    const bool is_refused_as_expected = !mismatch && response.answer == kIllegalAddress;
    if (is_refused_as_expected && violation && violation->kind() == FindingKind::kWrongAnswer &&
        writes_to_unnamed_scratch(context_.profile, request))
      violation.reset();
    if (!mismatch) mismatch = lateness_of(step, response, clock_error(context_.link));
    Obstacle obstacle;
    if (mismatch && !expects_denial(context_.profile, step))
      obstacle = lack_of_access(context_, request, response.answer);
    if (mismatch && obstacle.empty() && step.is_a_precondition)
      obstacle = {"its precondition is not met: " + mismatch->message};
    judge(step, response, obstacle.empty() ? std::move(mismatch) : std::nullopt, violation);
    return obstacle;
  }

  // One write may depend on another, so they are taken back last to first. A restart does that for firmware.
  void note_write(const Pdu& request) {
    if (!writes_.empty() && !context_.link.has_virtual_time()) {
      if (writes_.size() == 1) arrange_reversal(context_, writes_.front(), {});
      arrange_reversal(context_, request, writes_);
    }
    writes_.push_back(request);
  }

  [[nodiscard]] std::size_t number_of(const ScenarioStep& step) const {
    return static_cast<std::size_t>(&step - scenario_.steps.data()) + 1;
  }
  [[nodiscard]] std::string name_of_step(const ScenarioStep& step) const {
    return fmt::format("step {} (line {})", number_of(step), step.line);
  }

  // If the profile objects to the reply as well, its symptom stays, so that one fault has one cause.
  Violation violation_of(const ScenarioStep& step, const Response& response, const Mismatch& mismatch,
                         std::optional<Violation> of_the_profile) {
    const Symptom symptom{FindingKind::kNamedRule,
                          fmt::format("{} step {}: {}", context_.id, number_of(step), mismatch.kind)};
    Violation violation =
        std::move(of_the_profile)
            .value_or(Violation{
                .finding = make_finding(symptom, {}, ""),
                .attribution = response.answer.is_silence() ? Attribution::kDeviceOrLine : mismatch.attribution,
                .occasion = symptom.subject,
                .subject = mismatch.cell ? failed_span({}, mismatch.cell) : std::nullopt});
    violation.finding.rule = scenario_.rule;
    violation.finding.message = mismatch.message + (step.time > 0s ? " within " + duration_text(step.time) : "");
    violation.finding.is_superficial = false;
    if (!mismatch.advice.empty()) violation.advice = mismatch.advice;
    if (!response.pdu.empty())
      context_.transport.evidence().mark_wrong(in_its_frame(mismatch.wrong, response.pdu.size()));
    return violation;
  }

  // `violation` is what the profile has against the reply. If the step's expectation is broken too, that is reported.
  void judge(const ScenarioStep& step, const Response& response, std::optional<Mismatch> mismatch,
             std::optional<Violation>& violation) {
    const Evidence& evidence = context_.transport.evidence();
    if (mismatch && violation && (violation->is_only_framing || violation->finding.severity == Severity::kWarn))
      context_.session.raise(std::exchange(violation, std::nullopt));
    // Of a reply that cannot be read, the damage is the better explanation.
    const bool is_unreadable = violation && response.answer.is_silence() && violation->kind() != FindingKind::kNoReply;
    if (mismatch && !is_unreadable) violation = violation_of(step, response, *mismatch, std::move(violation));
    if (!violation) return;
    // Steps that act on the plant are not repeated only to see whether a proven failure shows every time.
    if (level_ > Level::kWrite && violation->attribution == Attribution::kDevice && !violation->finding.is_superficial)
      violation->attribution = Attribution::kCounted;
    violation->finding.message = fmt::format("{}: {}", name_of_step(step), violation->finding.message);
    violation->exchanges = evidence.records(step.time > 0s ? 1 : kExchangesOfAFailure);
    if (mismatch && !violation->exchanges.empty())
      violation->exchanges.back().expected = expectation_text(step, evidence.is_secret(request_of(step)));
  }

  CheckContext& context_;
  const Scenario& scenario_;
  Level level_ = Level::kRead;  // The highest of its frames.
  std::set<const ScenarioStep*> may_be_irreversible_;
  std::vector<Pdu> writes_;  // Those that the device may have carried out.
};

}  // namespace

Checks scenario_checks(const std::vector<Scenario>& scenarios) {
  Checks checks;
  for (const Scenario& scenario : scenarios) {
    checks.push_back({"scenario." + scenario.id, scenario.rule, [scenario](CheckContext& context) {
                        run_given_check(context, [&] { ScenarioRun{context, scenario}.run(); });
                      }});
  }
  return checks;
}

void add_scenario_checks(const Profile& profile, Checks& checks) {
  for (Check& check : scenario_checks(profile.scenarios)) checks.push_back(std::move(check));
}

std::set<Table> tables_written_by(const std::vector<Scenario>& scenarios) {
  std::set<Table> tables;
  for (const Scenario& scenario : scenarios) {
    for (const ScenarioStep& step : scenario.steps) {
      if (step.kind == ScenarioStep::Kind::kWrite) tables.insert(step.place.table);
      if (const std::optional<Table> table = table_written_by(step.pdu)) tables.insert(*table);
    }
  }
  return tables;
}

}  // namespace mbconform
