#pragma once

#include <functional>

#include "conformance/image/code_places.h"
#include "conformance/link/chip_fault.h"

namespace mbconform {

// Judges the driver pin and the UART's overruns, from what an engine reports.
class LineWatch {
 public:
  // `pin` is its name, or empty if there is none to watch.
  LineWatch(CodePlaces& places, std::string pin) : places_{places}, pin_{std::move(pin)} {}

  // After a power-up. The pin may be high already.
  void restart(LineSettings line, std::optional<ChipEvent> raised);
  // `is_due_a_reply` if it is a sound frame to the device, so that each of its bytes matters.
  void note_request(Bytes bytes, bool is_due_a_reply);
  void note_reply(Bytes bytes);
  void see(const ChipEvent& event);
  void see_time(Instant now);

  // The first of its kind since the last call.
  std::optional<ChipFault> take(ChipRule rule);
  [[nodiscard]] const std::optional<ChipFault>& peek(ChipRule rule) const {
    return faults_[static_cast<std::size_t>(rule)];
  }

 private:
  void see_character(const ChipEvent& event);
  void see_request_begin();
  void see_pin_fall(const ChipEvent& event);
  void report(ChipRule rule, const std::function<std::string()>& message);
  void report_idle_driver(const ChipEvent& raised);

  CodePlaces& places_;
  std::string pin_;
  Duration frame_gap_{};
  std::optional<ChipEvent> raised_;  // While the pin is high.
  std::optional<ChipEvent> fallen_;  // In this reply.
  bool has_ever_been_raised_ = false;
  bool has_sent_since_raised_ = false;
  bool is_release_judged_ = false;
  std::optional<Instant> sends_until_;
  ByteString request_;
  ByteString reply_;
  bool is_due_a_reply_ = false;
  std::array<std::optional<ChipFault>, kChipRuleCount> faults_;
  std::vector<ChipRule> of_this_exchange_;
};

}  // namespace mbconform
