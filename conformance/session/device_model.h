#pragma once

#include "core/model/state.h"
#include "core/pdu/function.h"

namespace mbconform {

// What a run knows of its device.
struct DeviceModel {
  Profile profile;                      // It gains what the survey and the checks find out.
  std::vector<Assignment> credentials;  // Values that the user gave, such as passwords.
  DeviceState belief;
  Pdu probe;  // A read that the device is known to answer.

  // Forgets every value but the passwords, since a fault may have disturbed them.
  void forget_values();
  // Forgets all that the device has shown. What is left is what the user said.
  void reset_belief(Unit unit);
  // The probe, padded to make an RTU frame of `length` bytes.
  [[nodiscard]] Pdu padded_probe(std::size_t length) const { return Pdu{probe}.fill(length - 3 - probe.size(), 0x55); }
};

}  // namespace mbconform
