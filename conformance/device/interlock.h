#pragma once

#include "conformance/session/master.h"

namespace mbconform {

struct Device;

// Finds out whether the plant that the device controls is at work, and tells the guard.
class Interlock {
 public:
  Interlock(Master& master, Device& device) : master_{master}, device_{device}, profile_{master.model.profile} {}

  // It asks the device once in each check.
  void watch_plant();
  // Asks again after a fault, which would be explained if somebody has started the plant.
  void watch_plant_again();
  void begin_check() { has_watched_ = false; }
  // The plant was idle when an earlier run started it, so that is not someone else's work.
  void take_plant_for_idle();

  [[nodiscard]] bool plant_is_at_work() const { return is_at_work_; }

 private:
  void sense_lock(GateIndex gate, const Condition& hidden);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  bool has_watched_ = false;
  bool is_at_work_ = false;
};

}  // namespace mbconform
