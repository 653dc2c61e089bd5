#pragma once

#include "conformance/verdict/faults_so_far.h"

namespace mbconform {

// What went wrong outside any check: in the survey, or while values were restored. Those must go on, so it is kept
// here, and judged at the end of the run.
class BackgroundLog {
 public:
  // It has been repeated, if the line could have caused it.
  void add(Violation violation);
  // A request failed, and worked when it was repeated.
  void count_recovery(const Violation& violation);
  void add_crash(Violation crash) { crashes_.push_back(std::move(crash)); }
  template <class Predicate>
  void forget_violations(Predicate is_explained) {
    std::erase_if(violations_, is_explained);
  }
  void keep_first_crashes(std::size_t count) { crashes_.resize(count); }

  // Whether the same request has gone wrong in the same way; or any request, if only the reply's framing was wrong.
  [[nodiscard]] bool has(const Violation& violation) const;
  [[nodiscard]] const std::vector<Violation>& crashes() const { return crashes_; }
  // The first violation that no check has explained better.
  [[nodiscard]] std::optional<Violation> unexplained(const FaultsSoFar& faults) const;
  // Why the line cannot be called clean, or nothing.
  [[nodiscard]] std::string doubt() const;

 private:
  std::vector<Violation> violations_;
  std::vector<Violation> crashes_;
  std::string line_fault_;
  std::size_t recoveries_ = 0;
};

}  // namespace mbconform
