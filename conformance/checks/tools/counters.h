#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// The counters that the device shows, and how to read each.
class CounterPanel {
 public:
  explicit CounterPanel(CheckContext& context);

  [[nodiscard]] const std::vector<const Counter*>& counters() const { return counters_; }
  // Always the same requests in the same order, so that their own share of each count is constant. A counter that fails
  // its first reading is left out from then on.
  Values read();

  // Raises the counters that traffic can raise, so that clearing them shows.
  void raise_all();
  // `exchanges_then` is the count of exchanges when the clearing request went out.
  void expect_cleared(std::size_t exchanges_then);

 private:
  CheckContext& context_;
  std::vector<const Counter*> counters_;
  std::vector<Pdu> requests_;
  bool has_read_ = false;
};

// Puts one frame of a kind on the line, and nothing else. Skips the check if it cannot.
std::function<void()> traffic_source(CheckContext& context, Traffic traffic);

}  // namespace mbconform
