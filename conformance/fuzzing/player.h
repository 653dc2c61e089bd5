#pragma once

#include "conformance/checks/check.h"
#include "conformance/fuzzing/value_tracker.h"

namespace mbconform {

// A sequence broke a rule.
struct SequenceFailure {
  Violation violation;
  std::size_t step = 0;
};

// Whether a failure on the last of these steps is one that the caller wants. A sequence goes on past any other, if it
// can.
using IsSought = std::function<bool(const Violation&, std::span<const FrameStep> played)>;

inline bool any_failure(const Violation& /*failure*/, std::span<const FrameStep> /*played*/) { return true; }

// What a disposable target is like after a power cycle. Knowing it saves reading it for each sequence.
struct PowerUpState {
  DeviceState values;
  Duration boot_time{};
  bool follows_clock_jumps = true;
};

// Sends sequences, with the profile as the oracle. On a real target it leaves out what it could not put back, and
// restores the device between sequences.
class Player {
 public:
  // With `is_strict`, what is only warned of counts too.
  Player(CheckContext& context, bool is_strict);

  // Asks the device whether it has these functions, where the profile does not say. Faults are left for later.
  static void learn_functions(CheckContext& context, const std::set<Function>& functions);
  // Empty if the link cannot switch the device off.
  std::optional<PowerUpState> learn_power_up_state();
  void assume(PowerUpState state) { power_up_ = std::move(state); }
  [[nodiscard]] const std::optional<PowerUpState>& power_up_state() const { return power_up_; }

  // For when a failure does not repeat. Returns whether wrongly assumed values may have been its cause.
  bool stop_trusting_resets();

  // Appends the reads that show what the sequence did.
  void add_reads(Sequence& sequence) const;
  // These two return the first failure that is sought. For the search: it takes the power-up state for granted.
  std::optional<SequenceFailure> explore(const Sequence& sequence, const IsSought& is_sought);
  // It assumes nothing.
  std::optional<SequenceFailure> replay(const Sequence& sequence, const IsSought& is_sought);

  // A failure after which the last sequence could not have gone on.
  struct Stop {
    std::size_t step;
    FindingKind kind;
  };
  [[nodiscard]] std::optional<Stop> stop() const { return stop_; }

  // Restarts a device that the last sequence has left dead.
  void finish();

  // Why the last sequence was not played whole, or nothing.
  [[nodiscard]] const std::string& omission() const { return omission_; }
  [[nodiscard]] const Master& master() const { return context_.master; }
  [[nodiscard]] const ValueTracker& value_tracker() const { return values_; }

  // `restart` is called when the device answers nothing any more, and returns whether it has restarted it.
  void restart_with(std::function<bool()> restart) { restart_device_ = std::move(restart); }
  [[nodiscard]] bool device_is_lost() const { return device_is_lost_; }

 private:
  // player.cpp
  void begin(bool assumes_power_up_state);
  std::optional<SequenceFailure> play(const Sequence& sequence, const IsSought& is_sought);
  std::optional<Violation> take_failure(Violation failure, std::span<const FrameStep> played,
                                        const IsSought& is_sought);
  std::optional<Violation> take_warnings(std::span<const FrameStep> played, const IsSought& is_sought);
  bool recover();
  void notice_hang(Violation& violation);
  bool is_a_refusal_to_split(const Violation& violation);
  void note_wrong_value(const Violation& violation, std::span<const FrameStep> played);

  // player_steps.cpp. Those that return a bool say whether the model can still follow the device.
  bool play(const FrameStep& step);
  void pause(const FrameStep& step);
  void prepare(const TxSegment& segment, const Request& request);
  bool send_request(const FrameStep& step, const Request& request);
  bool send_broadcast(const FrameStep& step, const Request& request);
  bool send_flawed(const FrameStep& step, Unit unit, const Request& request);
  [[nodiscard]] bool moves_the_port(const Request& request) const;
  [[nodiscard]] bool can_go_on_after(const Violation& failure, const FrameStep& step) const;
  void allow_for_side_effects(const Request& request);
  [[nodiscard]] std::optional<Duration> hurried_silence(const FrameStep& step) const;

  CheckContext& context_;
  PhaseScope phase_;
  const Profile& profile_;
  ValueTracker values_;
  bool is_strict_;
  bool needs_recovery_ = true;
  bool has_left_a_wrong_value_ = false;
  std::optional<PowerUpState> power_up_;
  bool belief_is_from_power_up_ = false;
  bool trusts_resets_ = true;
  std::string omission_;
  std::optional<Stop> stop_;
  std::function<bool()> restart_device_;
  bool device_is_lost_ = false;
};

}  // namespace mbconform
