#pragma once

#include <stdexcept>

#include "conformance/verdict/violation.h"

namespace mbconform {

// These end a check early.

// Only failure_of() in checks/check.h catches this.
class CheckFailed : public std::exception {
 public:
  explicit CheckFailed(Violation cause) : violation{std::move(cause)} {}
  Violation violation;
};

// Why something cannot be done. An empty one stands for none.
struct Obstacle {
  std::string reason;   // It says what would lift it.
  std::string options;  // That, as the user would type it, if an option can.
  std::optional<Function> missing_function;
  std::string failed_check;  // The id of the check whose failure is the reason, if one is.

  [[nodiscard]] bool empty() const { return reason.empty(); }
};

class CheckSkipped : public std::runtime_error {
 public:
  explicit CheckSkipped(Obstacle why) : std::runtime_error{why.reason}, obstacle{std::move(why)} {}
  explicit CheckSkipped(const std::string& reason) : CheckSkipped{Obstacle{reason}} {}
  Obstacle obstacle;
};

// The check is inconclusive. The message says why.
class CheckUndecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Interrupted : public std::exception {};

}  // namespace mbconform
