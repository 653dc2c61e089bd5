#include "conformance/checks/check.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostDeathsInACheck = 8;
// On the host's clock, each lost reply and each restart costs seconds.
constexpr Duration kMostTimeOfFailedSteps = 3s;

bool has_changed_data(const Violation& failure) {
  return failure.kind() == FindingKind::kWrongAfterWrite || failure.kind() == FindingKind::kNeighbourChanged;
}

// A write that went wrong on a real device may have landed anywhere, so its values are verified and put back first.
bool is_safe_to_go_on(const CheckContext& context, const Violation& failure) {
  // A password or a mode may have changed with it, and then nothing that follows could be judged.
  if (has_changed_data(failure) && !context.profile.gates.empty()) return false;
  if (context.guard.is_disposable()) return true;
  if (may_have_overflowed_a_buffer(failure)) return false;
  if (!context.ledger.has_writes()) return true;
  const bool is_a_refusal = failure.kind() == FindingKind::kWrongAnswer && failure.finding.symptom.answer.is_refusal();
  return is_a_refusal && failure.finding.symptom.answer != kDeviceFailure &&
         failure.attribution == Attribution::kDevice;
}

// Returns whether the device answers again. It notes in `failure` if that took a restart, or if it does not.
bool bring_back_in_step(CheckContext& context, Violation& failure) {
  using enum FindingKind;
  const FindingKind kind = failure.kind();
  const bool got_a_sound_reply = failure.attribution != Attribution::kDeviceOrLine &&
                                 failure.attribution != Attribution::kLine && kind != kDamaged && kind != kDeaf &&
                                 kind != kLostRequest && kind != kUnwantedReply && kind != kWrongFunction;
  // What a wrong reply has shown, or a wrongly served write has left, must not fail the next step.
  const bool only_read = failure.function && facts_of(*failure.function).only_reads && kind == kWrongAnswer;
  if (context.profile.gates.empty() && !only_read && !failure.leaves_no_trace()) context.model.forget_values();
  if (got_a_sound_reply || failure.is_crash() || failure.leaves_no_trace()) return true;
  const PhaseScope phase{context.master.phase, Phase::kSurvey};
  if (context.recovery.find_device_again()) return true;
  failure.lost_the_device = true;
  failure.whereabouts = context.recovery.whereabouts();
  return context.recovery.power_cycle();
}

}  // namespace

void CheckContext::step(const std::function<void()>& part) {
  if (!master.phase.is(Phase::kCheck)) return part();
  const Instant start = link.now();
  std::optional<Violation> failure = failure_of(*this, kExchangesOfAFailure, part);
  if (!failure) return;
  const auto is_met = [&](const Violation& one) {
    return is_same_fault(one, *failure) || has_same_fault(session.noted().failures, one);
  };
  if (!link.has_virtual_time()) time_of_failed_steps += link.now() - start;
  const bool has_done_enough = (!sought.empty() && std::all_of(sought.begin(), sought.end(), is_met)) ||
                               time_of_failed_steps > kMostTimeOfFailedSteps || deaths >= kMostDeathsInACheck;
  // What a check has to undo, such as listen-only mode, may be what keeps the device silent.
  if (has_done_enough || failure->lost_the_device || !undo.empty() || !is_safe_to_go_on(*this, *failure) ||
      !bring_back_in_step(*this, *failure))
    throw CheckFailed{*std::move(failure)};
  if (failure->is_crash() || failure->lost_the_device) ++deaths;
  session.note(*std::move(failure), 0);
  transport.evidence().keep_last(0);
}

Response CheckContext::ask_as_a_step(Bytes request) {
  Response response;
  step([&] { response = session.ask(request); });
  return response;
}

std::optional<Violation> CheckContext::quietly(const std::function<void()>& part) {
  struct Muted {
    Session& session;
    Session::Noted own = session.exchange_noted({});
    ~Muted() { session.exchange_noted(std::move(own)); }
  } const muted{session};
  std::optional<Violation> failure = failure_of(*this, kExchangesOfAFailure, part);
  if (failure &&
      (failure->lost_the_device || !is_safe_to_go_on(*this, *failure) || !bring_back_in_step(*this, *failure)))
    throw CheckFailed{*std::move(failure)};
  return failure;
}

std::optional<Violation> CheckContext::ask_once_quietly(Bytes request) {
  return quietly([&] {
    if (std::optional<Violation> found = session.try_ask(request)) throw CheckFailed{*std::move(found)};
  });
}

std::optional<Violation> CheckContext::ask_quietly(Bytes request) {
  for (int tries = 1;; ++tries) {
    std::optional<Violation> violation = ask_once_quietly(request);
    if (!violation || violation->is_only_framing ||
        !needs_resending_outside_a_check(*violation, tries, link.has_virtual_time()))
      return violation;
  }
}

}  // namespace mbconform
