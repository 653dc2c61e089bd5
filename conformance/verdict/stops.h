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

// The message says what would let the check run.
class CheckSkipped : public std::runtime_error {
 public:
  explicit CheckSkipped(const std::string& reason, std::string failed_check = {})
      : std::runtime_error{reason}, stopped_by{std::move(failed_check)} {}
  std::string stopped_by;  // The id of the check whose failure is the reason, if one is.
};

// The check is inconclusive. The message says why.
class CheckUndecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Interrupted : public std::exception {};

}  // namespace mbconform
