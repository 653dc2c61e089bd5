#include "conformance/run/witnesses.h"

#include "conformance/device/readings.h"
#include "conformance/device/survey.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

std::vector<Pdu> reads_that_pass(Master& master) {
  std::vector<Pdu> reads{master.model.probe};
  // On a serial line they would take longer than the checks.
  if (master.guard.is_disposable() && (master.link.has_virtual_time() || master.line.mode == Mode::kTcp)) {
    for (const Table table : kWireTables) {
      const std::vector<Pdu> more = witnesses_of(master.model.profile, table);
      reads.insert(reads.end(), more.begin(), more.end());
    }
  }
  std::vector<Pdu> passing;
  for (const Pdu& read : reads) {
    if (!master.transport.allows(read) ||
        decide(master.model.profile, master.model.belief, read).passing().contains(Answer::silence()))
      continue;
    if (master.session.would_pass(read)) {
      passing.push_back(read);
    } else if (!master.recovery.find_device_again()) {
      master.recovery.power_cycle();
    }
  }
  return passing;
}

// Each writes the value that its address holds.
std::vector<Pdu> writes_that_pass(Master& master) {
  const Profile& profile = master.model.profile;
  std::vector<Pdu> passing;
  if (!master.link.has_virtual_time() || !master.guard.is_disposable() || !profile.gates.empty()) return passing;
  using enum Function;
  for (const Function function : {kWriteCoil, kWriteRegister, kWriteCoils, kWriteRegisters}) {
    const Table table = facts_of(function).table.value_or(Table::kHolding);
    const auto scratch = profile.runs(
        table, [](const Entry& entry) { return entry.is_scratch && entry.item_size == 1 && entry.effects.empty(); });
    if (scratch.empty() || !profile.may_support(function)) continue;
    const auto values = plain_read(master, table, scratch.front().head(1));
    if (!values) continue;
    const Pdu write = write_request(function, scratch.front().first(), *values);
    if (master.transport.allows(write) && master.session.would_pass(write)) passing.push_back(write);
    // A write with a right reply may still have done damage, which must not be put down to the next.
    master.recovery.power_cycle();
  }
  return passing;
}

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
    failure->revision = kRevisionWithCauses;
    throw CheckFailed{*std::move(failure)};
  }
}

}  // namespace

void find_witnesses(Master& master, RunFacts& facts) {
  const std::size_t crashes = master.background.crashes().size();
  facts.witnesses = reads_that_pass(master);
  facts.written_witnesses = writes_that_pass(master);
  // A check will meet those again, and say more.
  master.background.keep_first_crashes(crashes);
}

void expect_witnesses_to_pass(CheckContext& context, std::size_t first_frame) {
  if (!context.undo.empty() || context.belief.listen_only || !may_have_upset_the_device(context)) return;
  const std::vector<ExchangeRecord> before = context.transport.evidence().records(2);
  expect_right_as_before(context, context.facts.witnesses, before);
  if (context.facts.written_witnesses.empty() || !has_had_a_long_frame(context.transport.history(), first_frame))
    return;
  expect_right_as_before(context, context.facts.written_witnesses, before);
  context.model.forget_values();  // Those writes may have faults of their own.
}

}  // namespace mbconform
