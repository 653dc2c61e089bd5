// Whole sequences: the state that each begins in, and getting the device back afterwards.

#include "conformance/fuzzing/player.h"

#include <utility>

#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/requests.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

// One sequence in this many is followed by reads of the map, for a write that lands far from its target.
constexpr std::size_t kSweepPeriod = 16;
constexpr std::size_t kBlocksOfASweep = 8;

std::size_t fingerprint(const Sequence& sequence) {
  std::size_t sum = 0;
  for (const FrameStep& step : sequence) sum = sum * 31 + crc16(step.pdu);
  return sum;
}

}  // namespace

Player::Player(CheckContext& context, bool is_strict)
    : context_{context},
      session_{context.session},
      profile_{context.profile},
      values_{context.session},
      is_strict_{is_strict} {
  if (session_.guard.is_disposable()) session_.guard.keep_no_ledger();
  session_.goes_on_if_superficial = false;
}

void Player::learn_functions(CheckContext& context, const std::set<Function>& functions) {
  Session& session = context.session;
  session.goes_on_if_superficial = false;
  for (const Function function : functions) {
    if (context.profile.spec(function).supported != Truth::kMaybe ||
        context.profile.layout(function) == Layout::kOpaque)
      continue;
    try {
      if (function != Function::kDiagnostics) has_function(context, function);
      for (const Counter& counter :
           function == Function::kDiagnostics ? context.profile.counters : std::vector<Counter>{})
        diagnostic_that_shows(context, counter.cell);
      if (function == Function::kDiagnostics) establish_function(context, function);
    } catch (const CheckFailed&) {
      session.await_device(0s);
    }
  }
  session.warnings.clear();
}

std::optional<PowerUpState> Player::learn_power_up_state() {
  if (!session_.guard.is_disposable() || !session_.link.has_virtual_time() || !session_.link.power_cycle())
    return std::nullopt;
  PowerUpState state{.boot_time = 10ms};
  Sequence reads;
  values_.add_reads_of_map(reads, kAddressSpace, 0);
  const auto boots_in = [&](Duration time) {
    session_.link.power_cycle();
    session_.start_afresh();
    session_.wait(time);
    return session_.peek(session_.unit(), session_.probe, true).kind != Reception::Kind::kSilence;
  };
  const bool was_in_a_check = std::exchange(session_.is_in_a_check, false);
  while (!boots_in(state.boot_time) && state.boot_time < 10s) state.boot_time *= 4;
  for (const FrameStep& read : reads) session_.would_pass(read.pdu);
  state.values = session_.belief;
  // What differs from one power-up to the next is not known.
  boots_in(state.boot_time + 3s);
  for (const FrameStep& read : reads) session_.would_pass(read.pdu);
  for (const Table table : kWireTables) {
    for (const Address address : AddressRange::everything()) {
      if (state.values.get({table, address}) != session_.belief.get({table, address}))
        state.values.set({table, address}, std::nullopt);
    }
  }
  session_.is_in_a_check = was_in_a_check;
  return state;
}

bool Player::stop_trusting_resets() {
  if (!power_up_ || !std::exchange(trusts_resets_, false)) return false;
  session_.start_afresh();
  power_up_->values = session_.belief;
  belief_is_from_power_up_ = false;
  session_.notes.emplace_back("some values outlast mbc_firmware_reset, so each sequence has to read them first");
  return true;
}

void Player::begin(bool assumes_power_up_state) {
  omission_.clear();
  session_.evidence.keep_last(0);
  session_.warnings.clear();
  context_.device.begin_check();
  if (power_up_) {
    assumes_power_up_state ? session_.link.reset_device() : session_.link.power_cycle();
    if (!assumes_power_up_state) {
      session_.start_afresh();
    } else if (belief_is_from_power_up_) {
      session_.belief.rewind_to(power_up_->values);
    } else {
      session_.belief = power_up_->values;
    }
    belief_is_from_power_up_ = assumes_power_up_state;
    session_.forget_the_line();
    session_.wait(power_up_->boot_time);
    values_.begin_sequence();
  } else if (needs_recovery_ || !assumes_power_up_state) {
    device_is_lost = !recover();
    session_.evidence.keep_last(0);
  }
}

bool Player::recover() {
  needs_recovery_ = false;
  session_.forget_values();
  session_.belief.listen_only = false;
  if (session_.find_device_again()) return true;
  if (!restart_device || !restart_device()) return false;
  return session_.await_device(30s);
}

// A waiver for one lost request must not cover a device that is dead for good.
void Player::notice_hang(Violation& violation) {
  if (!violation.finding.signature.ends_with(describe(Answer::silence()))) return;
  const bool was_in_a_check = std::exchange(session_.is_in_a_check, false);
  const std::size_t crashes = session_.crashes.size();
  const bool is_alive = session_.find_device_again();
  session_.is_in_a_check = was_in_a_check;
  // A crash has restarted it, and is for another sequence to find.
  belief_is_from_power_up_ = belief_is_from_power_up_ && session_.crashes.size() == crashes;
  session_.crashes.resize(crashes);
  if (is_alive) return;
  violation.finding.signature = "hang";
  violation.finding.message += "; after that, the device answered nothing more";
}

void Player::finish() {
  if (needs_recovery_ && !power_up_ && !device_is_lost) device_is_lost = !recover();
}

std::optional<SequenceFailure> Player::play(const Sequence& sequence) {
  for (std::size_t index = 0; index < sequence.size() && !device_is_lost; ++index) {
    try {
      if (!play(sequence[index])) break;
      if (is_strict_ && !session_.warnings.empty()) return SequenceFailure{session_.warnings.front(), index};
    } catch (CheckFailed& failure) {
      needs_recovery_ = true;
      belief_is_from_power_up_ = belief_is_from_power_up_ && !failure.violation.finding.signature.starts_with("crash");
      if (failure.violation.exchanges.empty())
        failure.violation.exchanges = session_.evidence.records(kLongestSequence);
      notice_hang(failure.violation);
      return SequenceFailure{std::move(failure.violation), index};
    } catch (const CheckSkipped& skip) {
      omission_ = skip.what();
    }
  }
  return std::nullopt;
}

std::optional<SequenceFailure> Player::explore(Sequence& sequence) {
  begin(true);
  const std::size_t mark = fingerprint(sequence);
  const std::size_t steps = sequence.size();
  values_.add_reads_of_targets(sequence);
  if (mark % kSweepPeriod == 0)
    values_.add_reads_of_map(sequence, session_.link.has_virtual_time() ? kBlocksOfASweep : 1, mark / kSweepPeriod);
  // Silence counts only if the device then answers.
  if (sequence.size() == steps) sequence.push_back({session_.probe});
  std::optional<SequenceFailure> failure = play(sequence);
  if (failure) sequence.resize(failure->step + 1);
  return failure;
}

std::optional<SequenceFailure> Player::replay(const Sequence& sequence) {
  begin(false);
  return play(sequence);
}

}  // namespace mbconform
