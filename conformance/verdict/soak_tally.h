#pragma once

#include "conformance/verdict/violation.h"

namespace mbconform {

// Counts the errors of a soak, which goes on past them, and says at its end whether they blame the device.
class SoakTally {
 public:
  explicit SoakTally(SoakFigures& figures) : figures_{figures} {}

  // Returns whether the reply was lost or damaged, so that the device must be found again.
  bool add(Violation violation);

  // The violation that fails the soak, if one does. Lost replies do only where the line cannot have lost them.
  [[nodiscard]] std::optional<Violation> failure(bool has_virtual_time, bool device_is_gone) const;
  [[nodiscard]] bool has_losses() const { return first_lost_.has_value(); }

 private:
  SoakFigures& figures_;
  std::optional<Violation> first_wrong_;
  std::optional<Violation> first_lost_;
};

}  // namespace mbconform
