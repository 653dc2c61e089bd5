#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Latencies in constant memory: each is kept to within 2%.
class LatencyHistogram {
 public:
  void add(Duration latency);
  // The least latency that this share of all does not exceed.
  [[nodiscard]] Duration percentile(double share) const;

 private:
  std::array<std::uint64_t, 1100> counts_{};
  std::uint64_t total_ = 0;
  Duration slowest_{};
};

// Mixed reads for so long on the link's clock, which go on whatever fails. It keeps `figures` up to date.
Check soak_check(Duration time, SoakFigures& figures);

}  // namespace mbconform
