#include "conformance/run/attempt.h"

namespace mbconform {

Attempt attempt(const Check& check, CheckContext& context, const Verdicts& verdicts) {
  constexpr std::size_t kExchangesOfAFailure = 6;
  constexpr std::size_t kExchangesOfAPass = 2;
  const PhaseScope phase{context.master.phase, Phase::kCheck};
  context.session.begin_check();
  context.device.interlock.begin_check();
  CheckResult result{.id = check.id, .verdict = Verdict::kPass, .rule = check.rule};
  std::optional<Violation> failure;
  try {
    failure = failure_of(context, kExchangesOfAFailure, [&] {
      check.run(context);
      result.message = context.note;
      result.exchanges = context.transport.evidence().records(kExchangesOfAPass);
    });
  } catch (const CheckSkipped& skip) {
    result.verdict = Verdict::kSkip;
    result.message = skip.what();
    result.stopped_by = skip.stopped_by;
  } catch (const CheckUndecided& open) {
    result.verdict = Verdict::kInconclusive;
    result.message = open.what();
  }
  std::vector<Violation> failures = context.session.superficial_failures();
  if (failure) failures.insert(failures.begin(), *std::move(failure));
  return {std::move(result), verdicts.most_telling(failures), context.session.warnings()};
}

}  // namespace mbconform
