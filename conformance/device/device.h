#pragma once

#include "conformance/device/backup.h"
#include "conformance/device/cells.h"
#include "conformance/device/gates.h"
#include "conformance/device/interlock.h"
#include "conformance/device/surroundings.h"

namespace mbconform {

// The device by address, over a master. The parts need one another: a write needs a login, and a login is a write.
// None of them goes beyond the allowed level; it gives up instead.
struct Device {
  // If one of `unverified` is a password that opens nothing, the user is taken to be wrong, not the device.
  Device(Master& master, const std::vector<Assignment>& unverified)
      : cells{master, *this},
        gates{master, *this, unverified},
        backup{master, *this},
        interlock{master, *this},
        surroundings{master, *this} {
    master.transport.before_each_write([this](const PlannedWrite& write) { surroundings.prepare(write); });
  }
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  Cells cells;
  Gates gates;
  Backup backup;
  Interlock interlock;
  Surroundings surroundings;
};

}  // namespace mbconform
