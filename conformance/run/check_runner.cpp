#include "conformance/run/check_runner.h"

#include <fmt/format.h>

#include "conformance/run/advice.h"
#include "conformance/run/attempt.h"
#include "conformance/run/culprit.h"
#include "conformance/run/variation.h"
#include "conformance/verdict/causes.h"

namespace mbconform {
namespace {

constexpr int kMostReconnections = 3;
constexpr std::size_t kMostSearches = 12;
// On the host's clock: for one failure, and for the whole run.
constexpr Duration kTimeOfAVariation = 700ms;
constexpr Duration kTimeOfAllInquiries = 5s;
constexpr std::size_t kFramesResentToADevice = 3;

// The symptom names what was expected, and the run may have learnt more of that since.
bool recurs(const Violation& failure, const Violation& again) {
  return is_same_fault(failure, again) ||
         (!failure.request.empty() && again.function == failure.function && again.kind() == failure.kind() &&
          again.finding.symptom.answer == failure.finding.symptom.answer);
}

// A write or a command is meant to change what later requests get.
bool should_change_nothing(const Stimulus& stimulus) {
  return stimulus.oddity != Oddity::kNone || !stimulus.request || !stimulus.request->is_servable ||
         facts_of(stimulus.request->function).only_reads;
}

}  // namespace

CheckOutcome CheckRunner::run(const Check& check) {
  const Instant start = master_.link.now();
  lives_.clear();
  std::vector<Attempt> attempts = first_attempts(check);
  repeat(check, attempts);
  CheckOutcome outcome = verdicts_.conclude(attempts);
  for (Violation& failure : outcome.failures) {
    if (!options_.is_self_test && failure.advice.empty()) failure.advice = advice_for(failure, master_.model.profile);
  }
  for (const Violation& failure : attempts.front().failures) {
    if (failure.function && failure.stray != Stray::kNowhereElse && !master_.guard.is_disposable())
      master_.guard.note_stray(*failure.function, failure.stray);
  }
  if (check.is_generated && !options_.stops_at_first_failure && teardown_.device_is_usable()) look_into(check, outcome);
  outcome.result.line_time = master_.link.now() - start;
  if (facts_.survey_met_faults) outcome.result.revision = kRevisionWithCauses;
  return outcome;
}

// A failure counts as the check's own only if a device that has just been restarted shows it too.
std::vector<Attempt> CheckRunner::first_attempts(const Check& check) {
  const History& history = master_.transport.history();
  const std::size_t restarted_at = history.restarted_at();
  const std::size_t check_start = history.count();
  checks_by_first_frame_[check_start] = check.id;
  std::vector<Attempt> attempts{attempt_over_reconnections(check)};
  const bool has_been_restarted = history.restarted_at() == history.count() && history.count() > check_start;
  if (attempts.front().failures.empty() || !check.is_generated || !has_been_restarted || restarted_at == check_start ||
      options_.stops_at_first_failure)
    return attempts;

  const std::vector<SentFrame> earlier = history.copy(restarted_at, check_start);
  Attempt fresh = attempt_over_reconnections(check);
  std::vector<Violation> seen = fresh.failures;
  bool is_all_explained = true;
  for (Violation& failure : attempts.front().failures) {
    if (has_same_fault(seen, failure)) continue;
    seen.push_back(failure);
    if (trace_to_earlier_checks(check, failure, check_start - earlier.size(), earlier)) break;
    is_all_explained = false;
    failure.needs_checks.emplace();
  }
  if (is_all_explained && (master_.link.has_virtual_time() || seen.size() > fresh.failures.size())) attempts.clear();
  attempts.push_back(std::move(fresh));
  return attempts;
}

bool CheckRunner::trace_to_earlier_checks(const Check& check, Violation failure, std::size_t first_frame,
                                          std::span<const SentFrame> earlier) {
  if (has_same_fault(fallout_, failure)) return true;
  if (++searches_ > kMostSearches) return false;
  CheckContext context{master_, device_, facts_, verdicts_.faults(), check.id, check.rule, Random{options_.seed}};
  const std::optional<Culprit> culprit = find_culprit(context, earlier, [&] {
    const std::vector<Violation> again = attempt_over_reconnections(check, {failure}).failures;
    return std::any_of(again.begin(), again.end(), [&](const Violation& one) { return recurs(failure, one); });
  });
  master_.recovery.power_cycle();
  if (!culprit) return false;
  const auto owner = checks_by_first_frame_.upper_bound(first_frame + culprit->index);
  failure.needs_checks.emplace();
  if (culprit->is_enough && owner != checks_by_first_frame_.begin()) {
    const std::string& earlier_check = std::prev(owner)->second;
    blame(*culprit, fmt::format(", in {},", earlier_check), failure);
    failure.needs_checks = {earlier_check, check.id};
  } else {
    failure.remark = fmt::format(". It showed in {}, but only after the {} frames before that check", check.id,
                                 earlier.size() - culprit->index);
  }
  // What builds up over many frames shows in many ways, and nothing tells those apart.
  const auto has_built_up = [](const Violation& one) {
    return !one.is_fallout && gravity_of(one) != Gravity::kCrashOrHang;
  };
  if (!has_built_up(failure) || std::none_of(fallout_.begin(), fallout_.end(), has_built_up))
    fallout_.push_back(std::move(failure));
  return true;
}

void CheckRunner::repeat(const Check& check, std::vector<Attempt>& attempts) {
  for (bool has_adapted = false;;) {
    const std::vector<Violation> open = verdicts_.to_repeat(attempts);
    const auto is_explained = [&](const Violation& failure) {
      return !verdicts_.knows(failure) && teardown_.explains(failure);
    };
    const std::vector<Violation>& first = attempts.front().failures;
    if (attempts.size() <= 2 && !attempts.back().lost_the_device && !options_.is_self_test && !first.empty() &&
        (attempts.size() == 1 || master_.guard.is_disposable()) && is_explained(first.front())) {
      attempts = {attempt_over_reconnections(check)};  // The profile knows better now.
      continue;
    }
    if (open.empty()) return;
    if (has_adapted || !needs_slow_retry(attempts)) {
      attempts.push_back(attempt_over_reconnections(check, open));
      continue;
    }
    const Duration timeout = master_.timing.extended_timeout();
    {
      const PhaseScope phase{master_.phase, Phase::kSlowRetry};
      attempts.push_back(attempt_over_reconnections(check, open));
    }
    // If the device has shown that it is only slow, the run has allowed for that, and the check starts again.
    has_adapted = master_.timing.extended_timeout() > timeout;
    if (has_adapted) attempts = {attempt_over_reconnections(check)};
  }
}

// Each symptom that is new to the run is traced to the frame that causes it, and that request is varied.
void CheckRunner::look_into(const Check& check, CheckOutcome& outcome) {
  const auto is_new = [&](const Violation& one) {
    return !one.request.empty() && !one.is_only_framing && (!verdicts_.knows(one) || one.is_crash());
  };
  if (std::none_of(outcome.failures.begin(), outcome.failures.end(), is_new)) return;
  const Instant start = master_.link.now();
  const Check inquiry{check.id, check.rule, [&](CheckContext& context) {
                        std::vector<Violation> done;
                        for (Violation& failure : outcome.failures) {
                          if (!is_new(failure) || has_same_fault(done, failure)) continue;
                          if (!master_.link.has_virtual_time() &&
                              time_of_inquiries_ + (master_.link.now() - start) > kTimeOfAllInquiries)
                            return;
                          done.push_back(failure);
                          trace_within_the_check(context, outcome, failure);
                          for (Violation& wrong : vary_request(context, failure, kTimeOfAVariation))
                            outcome.variations.push_back(std::move(wrong));
                        }
                      }};
  const Attempt attempt = attempt_over_reconnections(inquiry);
  if (attempt.lost_the_device && !attempt.failures.empty())
    outcome.failures.push_back(verdicts_.conclude({&attempt, 1}).failures.back());
  const auto leaves_a_trace = [](const Violation& one) { return !one.leaves_no_trace(); };
  if (master_.link.has_virtual_time() || std::any_of(outcome.failures.begin(), outcome.failures.end(), leaves_a_trace))
    master_.recovery.power_cycle();
  time_of_inquiries_ += master_.link.has_virtual_time() ? 0s : master_.link.now() - start;
}

void CheckRunner::trace_within_the_check(CheckContext& context, CheckOutcome& outcome, Violation& failure) {
  const History& history = master_.transport.history();
  const bool only_reads = facts_of(Function{failure.request[0]}).only_reads;
  const auto life = std::find_if(lives_.begin(), lives_.end(), [&](const auto& one) {
    return one.first <= failure.frame_number && failure.frame_number < one.second;
  });
  if (life == lives_.end() || failure.kind() == FindingKind::kWrongValue || failure.kind() == FindingKind::kLate ||
      failure.was_overtaken)
    return;
  std::vector<SentFrame> frames = history.copy(life->first, failure.frame_number);
  if (!master_.guard.is_disposable()) {
    const auto is_a_read = [&](const SentFrame& frame) {
      return master_.guard.hazard_of(frame.bytes).level == Level::kRead;
    };
    frames.erase(frames.begin(),
                 frames.end() - static_cast<std::ptrdiff_t>(std::min(frames.size(), kFramesResentToADevice)));
    if (!only_reads || !std::all_of(frames.begin(), frames.end(), is_a_read) ||
        failure.attribution != Attribution::kDevice)
      return;
  }
  const std::optional<Culprit> culprit = find_culprit(context, frames, [&] {
    const std::optional<Violation> again = context.ask_once_quietly(failure.request);
    return again && again->finding.symptom == failure.finding.symptom;
  });
  const bool is_grave = failure.is_crash() || failure.lost_the_device;
  if (!culprit || !culprit->is_enough || (!is_grave && !should_change_nothing(culprit->stimulus))) return;
  // An odd frame that costs the next request does no lasting damage.
  if (!is_grave && failure.kind() == FindingKind::kNoReply && culprit->index + 1 == frames.size() &&
      culprit->stimulus.oddity != Oddity::kNone)
    return;
  const Violation traced = failure;
  for (Violation& sighting : outcome.failures) {
    if (is_same_fault(sighting, traced)) blame(*culprit, "", sighting);
  }
}

// A lost port is never the device's fault. If it comes back, the values are put back and the check starts again.
Attempt CheckRunner::attempt_over_reconnections(const Check& check, const std::vector<Violation>& sought) {
  for (;;) {
    CheckContext context{
        master_, device_, facts_, verdicts_.faults(), check.id, check.rule, Random{seed_for(options_.seed, check.id)}};
    context.sought = sought;
    try {
      return attempt_and_undo(check, context);
    } catch (const Interrupted&) {
      teardown_.after(context, Aftermath::kFault);
      throw;
    } catch (const BusIsShared&) {
      teardown_.after(context, Aftermath::kFault);
      throw;
    } catch (const LinkError& error) {
      if (++reconnections_ > kMostReconnections || !master_.link.reconnect()) throw;
      master_.notes.add(fmt::format("during {}, {}; it was opened again", check.id, error.what()));
      if (!teardown_.after(context, Aftermath::kFault)) throw;
    }
  }
}

Attempt CheckRunner::attempt_and_undo(const Check& check, CheckContext& context) {
  const std::size_t first_frame = master_.transport.history().count();
  Attempt outcome = attempt(check, context);
  lives_.emplace_back(first_frame, master_.transport.history().count());
  const bool was_at_work = device_.interlock.plant_is_at_work();
  // A restart is quick on virtual time. Elsewhere it is not worth it for a fault that has provably changed nothing.
  const bool is_upset = std::any_of(outcome.failures.begin(), outcome.failures.end(), [&](const Violation& one) {
    return !one.leaves_no_trace() || master_.link.has_virtual_time() ||
           (one.was_overtaken && master_.ledger.has_writes() && !master_.guard.is_disposable());
  });
  const Aftermath aftermath =
      outcome.lost_the_device ? Aftermath::kLoss : (is_upset ? Aftermath::kFailure : Aftermath::kNothing);
  if (!teardown_.after(context, aftermath)) outcome.note_loss_of_device(master_.recovery.whereabouts());
  if (!was_at_work && device_.interlock.plant_is_at_work()) outcome.note_start_of_plant();
  return outcome;
}

}  // namespace mbconform
