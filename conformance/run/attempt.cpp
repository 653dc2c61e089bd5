#include "conformance/run/attempt.h"

namespace mbconform {
namespace {

// On a slow line, a short and sound read is too plain to be worth another.
bool may_have_upset_the_device(const CheckContext& context) {
  constexpr std::size_t kShortReply = 64;
  const SentFrame& last = context.transport.history().last();
  if (context.link.has_virtual_time() || context.line.mode == Mode::kTcp) return true;
  return last.oddity != Oddity::kNone || is_malformed(context.profile, last.request) || last.reply_size == 0 ||
         last.reply_size > kShortReply;
}

// Such a frame may overflow a buffer, and what lies behind that may be needed only by a write.
bool has_had_a_long_frame(const History& history, std::size_t first_frame) {
  constexpr std::size_t kLong = 128;
  for (std::size_t number = first_frame; number < history.count(); ++number) {
    if (std::max(history.at(number).bytes.size(), history.at(number).reply_size) > kLong) return true;
  }
  return false;
}

void expect_right_as_before(CheckContext& context, std::span<const Pdu> witnesses,
                            const std::vector<ExchangeRecord>& before) {
  for (const Pdu& witness : witnesses) {
    std::optional<Violation> failure = failure_of(context, 1, [&] {
      std::optional<Violation> violation = context.session.try_ask(witness);
      if (violation && !violation->is_only_framing && violation->finding.severity == Severity::kFail)
        throw CheckFailed{*std::move(violation)};
    });
    if (!failure) continue;
    failure->exchanges.insert(failure->exchanges.begin(), before.begin(), before.end());
    failure->finding.message += "; it was answered rightly before this check";
    failure->revision = 2;
    throw CheckFailed{*std::move(failure)};
  }
}

// What a check's frames have done to the device is that check's fault, and not the next one's.
void expect_ready_for_the_next(CheckContext& context, std::size_t first_frame) {
  if (!context.undo.empty() || context.belief.listen_only || !may_have_upset_the_device(context)) return;
  const std::vector<ExchangeRecord> before = context.transport.evidence().records(2);
  expect_right_as_before(context, context.facts.witnesses, before);
  if (context.facts.written_witnesses.empty() || !has_had_a_long_frame(context.transport.history(), first_frame))
    return;
  expect_right_as_before(context, context.facts.written_witnesses, before);
  context.model.forget_values();  // Those writes may have faults of their own.
}

}  // namespace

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
      if (check.is_generated && context.transport.history().count() > frames)
        expect_ready_for_the_next(context, frames);
    });
  } catch (const CheckSkipped& skip) {
    result.verdict = Verdict::kSkip;
    result.message = skip.what();
    result.stopped_by = skip.stopped_by;
  } catch (const CheckUndecided& open) {
    result.verdict = Verdict::kInconclusive;
    result.message = open.what();
  }
  Session::Noted noted = context.session.exchange_noted({});
  const bool lost_the_device = failure && failure->lost_the_device;
  if (failure) noted.failures.push_back(*std::move(failure));
  return {std::move(result), std::move(noted.failures), std::move(noted.warnings), lost_the_device};
}

}  // namespace mbconform
