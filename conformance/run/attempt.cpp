#include "conformance/run/attempt.h"

#include "conformance/run/witnesses.h"

namespace mbconform {

Attempt attempt(const Check& check, CheckContext& context) {
  constexpr std::size_t kExchangesOfAPass = 2;
  const PhaseScope phase{context.master.phase, Phase::kCheck};
  context.session.begin_check();
  context.device.interlock.begin_check();
  CheckResult result{.id = check.id,
                     .verdict = Verdict::kPass,
                     .rule = check.rule,
                     .is_about_the_run = check.is_about_the_run,
                     .revision = check.revision};
  const std::size_t frames = context.transport.history().count();
  std::optional<Violation> failure;
  try {
    failure = failure_of(context, kExchangesOfAFailure, [&] {
      check.run(context);
      result.message = context.note;
      result.exchanges = context.transport.evidence().records(kExchangesOfAPass);
      if (check.is_generated && context.transport.history().count() > frames) expect_witnesses_to_pass(context, frames);
    });
  } catch (const CheckSkipped& skip) {
    result.verdict = Verdict::kSkip;
    result.message = skip.what();
    result.stopped_by = skip.obstacle.failed_check;
    result.needs_options = skip.obstacle.options;
    result.missing_function = skip.obstacle.missing_function;
  } catch (const CheckUndecided& open) {
    result.verdict = Verdict::kInconclusive;
    result.message = open.what();
  }
  Session::Noted noted = context.session.exchange_noted({});
  const bool lost_the_device = failure && failure->lost_the_device;
  if (failure) noted.failures.push_back(*std::move(failure));
  for (Violation& one : noted.failures) one.stimulus.moment = context.moment;
  return {std::move(result), std::move(noted.failures), std::move(noted.warnings), lost_the_device};
}

}  // namespace mbconform
