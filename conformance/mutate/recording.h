#pragma once

#include <functional>

#include "conformance/link/virtual_link.h"

namespace mbconform {

// All that a run did to a slave, and when, so that the very same can be done to another.
class Recording {
 public:
  // What has come after one frame, and when it began.
  using Heard = std::pair<ByteString, std::optional<Instant>>;

  // Records what `run` does with the link that it is given.
  Recording(LineDevice& slave, LineSettings line, const std::function<void(Link&)>& run);

  // One for each thing that was done.
  [[nodiscard]] std::vector<Heard> play_to(LineDevice& slave) const;

 private:
  class Tap;
  using Deed = std::pair<Instant, std::function<void(Link&)>>;

  LineSettings line_;
  std::vector<Deed> deeds_;
};

}  // namespace mbconform
