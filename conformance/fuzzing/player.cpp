// Whole sequences: the state that each begins in, and getting the device back afterwards.

#include "conformance/fuzzing/player.h"

#include <utility>

#include "conformance/checks/chip_checks.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/device/restore.h"
#include "conformance/device/whole_values.h"
#include "conformance/safety/neighbourhood.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

// One sequence in this many is followed by reads of the map, for a write that lands far from its target.
constexpr std::size_t kSweepPeriod = 16;
constexpr std::size_t kBlocksOfASweep = 8;
constexpr Duration kLongestStart = 10s;

std::uint64_t fingerprint(const Sequence& sequence) {
  std::uint64_t sum = 0;
  for (const FrameStep& step : sequence) sum = sum * 31 + crc16(step.pdu);
  return sum;
}

// For as long as it lives, the session asks `passes_over` about each failure that needs no recovery.
class PassingOver {
 public:
  PassingOver(Session& session, Session::PassesOver passes_over)
      : session_{session}, earlier_{session.exchange_passes_over(std::move(passes_over))} {}
  PassingOver(const PassingOver&) = delete;
  PassingOver& operator=(const PassingOver&) = delete;
  ~PassingOver() { session_.exchange_passes_over(std::move(earlier_)); }

 private:
  Session& session_;
  Session::PassesOver earlier_;
};

}  // namespace

Player::Player(CheckContext& context, bool is_strict)
    : context_{context},
      phase_{context.master.phase, Phase::kSequence},
      profile_{context.profile},
      values_{context.master},
      is_strict_{is_strict} {
  if (context_.guard.is_disposable()) context_.guard.keep_no_ledger();
}

void Player::learn_functions(CheckContext& context, const std::set<Function>& functions) {
  const PhaseScope phase{context.master.phase, Phase::kSequence};
  const PassingOver passing_over{context.session, [](const Violation&) { return true; }};
  for (const Function function : functions) {
    if (context.profile.spec(function).supported != Truth::kMaybe ||
        context.profile.layout(function) == Layout::kOpaque)
      continue;
    const auto failure = failure_of(context, 0, [&] {
      if (function != Function::kDiagnostics) has_function(context, function);
      for (const Counter& counter :
           function == Function::kDiagnostics ? context.profile.counters : std::vector<Counter>{})
        diagnostic_that_shows(context, counter.cell);
      if (function == Function::kDiagnostics) establish_function(context, function);
    });
    if (!failure) continue;
    // The guard holds the function back from now on, so no sequence may show this again.
    if (failure->kind() == FindingKind::kNeighbourChanged) context.device.surroundings.keep_stray_write(*failure);
    context.recovery.await_device(0s);
  }
  context.session.forget_warnings();
}

std::optional<PowerUpState> Player::learn_power_up_state() {
  if (!context_.guard.is_disposable() || !context_.link.has_virtual_time() || !context_.link.power_cycle())
    return std::nullopt;
  PowerUpState state{.boot_time = 10ms, .follows_clock_jumps = context_.link.clock_jump_obstacle().empty()};
  Sequence reads;
  values_.add_reads_of_map(reads, kAddressSpace, 0);
  const auto probe_after = [&](Duration time) {
    context_.link.power_cycle();
    context_.recovery.start_afresh();
    context_.transport.wait(time);
    return context_.transport.send(context_.probe, Expecting::kReply);
  };
  const PhaseScope phase{context_.master.phase, Phase::kSurvey};
  // Firmware that is still starting may keep the probe in its UART's buffer, and answer it late, or print a banner.
  const Reception when_ready = probe_after(kLongestStart);
  const auto boots_in = [&](Duration time) {
    const Reception reception = probe_after(time);
    return !reception.is_silence() && reception.kind == when_ready.kind &&
           reception.latency <= 2 * when_ready.latency + 2ms;
  };
  while (state.boot_time < kLongestStart && !boots_in(state.boot_time)) state.boot_time *= 4;
  probe_after(state.boot_time);
  for (const FrameStep& read : reads) context_.session.would_pass(read.pdu);
  state.values = context_.belief;
  // What differs from one power-up to the next is not known.
  probe_after(state.boot_time + 3s);
  for (const FrameStep& read : reads) context_.session.would_pass(read.pdu);
  for (const Table table : kWireTables) {
    for (const Address address : AddressRange::everything()) {
      if (state.values.get({table, address}) != context_.belief.get({table, address}))
        state.values.set({table, address}, std::nullopt);
    }
  }

  return state;
}

bool Player::stop_trusting_resets() {
  if (!power_up_ || !std::exchange(trusts_resets_, false)) return false;
  context_.recovery.start_afresh();
  power_up_->values = context_.belief;
  belief_is_from_power_up_ = false;
  context_.notes.add("some values survive a reset of the firmware, so each sequence has to read them first");
  return true;
}

void Player::begin(bool assumes_power_up_state) {
  omission_.clear();
  stop_.reset();
  context_.session.begin_check();
  context_.device.interlock.begin_check();
  if (power_up_) {
    assumes_power_up_state ? context_.link.reset_device() : context_.link.power_cycle();
    if (!assumes_power_up_state) {
      context_.recovery.start_afresh();
    } else if (std::exchange(belief_is_from_power_up_, true)) {
      context_.belief.rewind_to(power_up_->values);
    } else {
      context_.belief = power_up_->values;
    }
    context_.recovery.forget_changes();
    context_.transport.wait(power_up_->boot_time);
    values_.begin_sequence();
    return;
  }
  const RestoreAfter occasion = needs_recovery_ ? RestoreAfter::kFault : RestoreAfter::kSuccess;
  // A write of a value that the device holds already shows nothing, so a replay needs the old values back.
  if (!assumes_power_up_state && std::exchange(has_left_a_wrong_value_, false)) context_.recovery.power_cycle();
  if (needs_recovery_ || !assumes_power_up_state) device_is_lost_ = !recover();
  if (!device_is_lost_ && !context_.ledger.lines().empty() && !context_.guard.is_disposable()) {
    const PhaseScope phase{context_.master.phase, Phase::kTeardown};
    restore(context_.master, context_.device, occasion);
  }
  context_.transport.evidence().keep_last(0);
}

bool Player::recover() {
  needs_recovery_ = false;
  note_unchanged_cells(context_.master);
  context_.model.forget_values();
  context_.belief.listen_only = false;
  if (context_.recovery.find_device_again()) return true;
  if (!restart_device_ || !restart_device_()) return false;
  return context_.recovery.await_device(30s);
}

// A waiver for one lost request must not cover a device that is dead for good.
void Player::notice_hang(Violation& violation) {
  if (violation.kind() != FindingKind::kNoReply) return;
  const PhaseScope phase{context_.master.phase, Phase::kSurvey};
  BackgroundLog& background = context_.master.background;
  const std::size_t crashes = background.crashes().size();
  const bool is_alive = context_.recovery.find_device_again();

  // A crash has restarted it, and is for another sequence to find.
  background.keep_first_crashes(crashes);
  if (is_alive) return;
  violation.finding.set_symptom({FindingKind::kHang});
  violation.finding.message += "; after that, the device answered nothing more" + context_.recovery.whereabouts();
}

bool Player::is_a_refusal_to_split(const Violation& violation) {
  // A disposable target on virtual time has been surveyed whole, and is reset too often to be asked.
  if (power_up_) return false;
  const PhaseScope phase{context_.master.phase, Phase::kTeardown};
  return recognise_whole_values(context_.master, context_.device, violation);
}

// A write that may have changed its neighbour, or missed its target, is kept off the edges of scratch from now on.
void Player::note_wrong_value(const Violation& violation, std::span<const FrameStep> played) {
  has_left_a_wrong_value_ = true;
  const std::optional<Cell> cell = violation.finding.cell;
  for (const FrameStep& step : played) {
    const auto range = write_extent(parse_request(profile_, step.pdu)).value_or(Extent{}).range();
    if (!cell || !range || facts_of(step.function()).table != cell->table) continue;
    if (neighbourhood(cell->table, *range).contains(cell->address))
      context_.guard.note_stray(step.function(), Stray::kPerhapsToANeighbour);
  }
}

void Player::finish() {
  if (needs_recovery_ && !power_up_ && !device_is_lost_) device_is_lost_ = !recover();
}

std::optional<Violation> Player::take_failure(Violation failure, std::span<const FrameStep> played,
                                              const IsSought& is_sought) {
  needs_recovery_ = true;
  notice_hang(failure);
  if (!can_go_on_after(failure, played.back())) stop_ = {played.size() - 1, failure.kind()};
  if (is_a_refusal_to_split(failure)) return std::nullopt;
  if (failure.kind() == FindingKind::kWrongValue) note_wrong_value(failure, played);
  if (is_sought(failure, played)) return failure;
  // What a wrong reply has shown, or a wrong write has left, must not fail the next step.
  if (!stop_ && (failure.kind() == FindingKind::kWrongValue || !facts_of(played.back().function()).only_reads ||
                 !played.back().is_plain()))
    context_.model.forget_values();
  return std::nullopt;
}

std::optional<Violation> Player::take_warnings(std::span<const FrameStep> played, const IsSought& is_sought) {
  if (!is_strict_ || context_.session.noted().warnings.empty()) return std::nullopt;
  for (const Violation& warning : context_.session.exchange_noted({}).warnings) {
    if (is_sought(warning, played)) return warning;
  }
  return std::nullopt;
}

std::optional<SequenceFailure> Player::play(const Sequence& sequence, const IsSought& is_sought) {
  std::span<const FrameStep> played;
  const auto passes_over = [&](const Violation& failure) {
    // On a real device, nothing more is written before a wrong value has been put right.
    const bool must_stop = failure.kind() == FindingKind::kWrongValue && !context_.guard.is_disposable();
    return !must_stop && !is_sought(failure, played);
  };
  const PassingOver passing_over{context_.session, passes_over};
  bool can_follow = true;
  for (std::size_t index = 0; index < sequence.size() && can_follow && !stop_ && !device_is_lost_; ++index) {
    played = std::span{sequence}.first(index + 1);
    try {
      std::optional<Violation> failure = failure_of(context_, kLongestSequence, [&] {
        forget_chip_faults(context_.link);
        can_follow = play(sequence[index]);
        expect_no_chip_fault(context_);
      });
      if (failure) {
        failure = take_failure(*std::move(failure), played, is_sought);
      } else if (can_follow) {
        failure = take_warnings(played, is_sought);
      }
      if (failure) return SequenceFailure{*std::move(failure), index};
    } catch (const CheckSkipped& skip) {
      omission_ = skip.what();
    }
  }
  return std::nullopt;
}

void Player::add_reads(Sequence& sequence) const {
  const std::uint64_t mark = fingerprint(sequence);
  values_.add_reads_of_targets(sequence);
  if (mark % kSweepPeriod == 0)
    values_.add_reads_of_map(sequence, context_.link.has_virtual_time() ? kBlocksOfASweep : 1, mark / kSweepPeriod);
}

std::optional<SequenceFailure> Player::explore(const Sequence& sequence, const IsSought& is_sought) {
  begin(true);
  return play(sequence, is_sought);
}

std::optional<SequenceFailure> Player::replay(const Sequence& sequence, const IsSought& is_sought) {
  begin(false);
  return play(sequence, is_sought);
}

}  // namespace mbconform
