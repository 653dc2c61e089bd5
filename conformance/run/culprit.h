#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// The earlier frame without which a failure does not show.
struct Culprit {
  std::size_t index = 0;   // Among the frames that were searched.
  bool is_enough = false;  // It needs none of the others.
  ExchangeRecord exchange;
  Stimulus stimulus;
};

// Sends ever longer ends of `frames` again, each time to a device that has been restarted or brought back in step,
// until `shows` says that the failure is back. Returns nothing if it shows with none of them, or not even with all.
std::optional<Culprit> find_culprit(CheckContext& context, std::span<const SentFrame> frames,
                                    const std::function<bool()>& shows);

// Makes the failure say which frame did the damage. `where` follows that frame's description.
void blame(const Culprit& culprit, std::string_view where, Violation& failure);

}  // namespace mbconform
