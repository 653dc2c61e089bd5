#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace mbconform {

// What a run is doing, which settles how it treats a fault.
enum class Phase : std::uint8_t {
  kSurvey,     // Outside any check. A fault is logged, and the work goes on.
  kCheck,      // A fault fails the check, which still goes on past a superficial one.
  kSequence,   // A soak or a fuzzer's sequence. Any fault ends the step.
  kTeardown,   // Restoring. As kSurvey, and nothing stops it: not Ctrl-C, a spent budget or another master.
  kSlowRetry,  // Surrounds other phases. Replies are waited for far longer, and each write is followed by a pause.
};

// Only a PhaseScope changes it.
class CurrentPhase {
 public:
  [[nodiscard]] bool is(Phase phase) const { return entered_.back() == phase; }
  [[nodiscard]] bool is_within(Phase phase) const { return std::count(entered_.begin(), entered_.end(), phase) > 0; }
  [[nodiscard]] bool faults_fail() const { return is(Phase::kCheck) || is(Phase::kSequence); }

 private:
  friend class PhaseScope;
  std::vector<Phase> entered_{Phase::kSurvey};
};

// Enters a phase for as long as it lives.
class PhaseScope {
 public:
  PhaseScope(CurrentPhase& current, Phase phase) : current_{current} { current.entered_.push_back(phase); }
  PhaseScope(const PhaseScope&) = delete;
  PhaseScope& operator=(const PhaseScope&) = delete;
  ~PhaseScope() { current_.entered_.pop_back(); }

 private:
  CurrentPhase& current_;
};

}  // namespace mbconform
