#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// Finds, by reading, whether an unsurveyed table can be read and which addresses it has. Tells the session's profile,
// and notes what it found. `hints` are ranges that should be there.
void survey_table(Session& session, Device& device, Table table, const std::vector<AddressRange>& hints);

struct AddressBase {
  int base = 0;
  bool is_proven = false;  // Every address at which the two bases differ agreed.
};
// For a profile whose manual leaves the base open. It changes nothing.
AddressBase find_address_base(Session& session);

}  // namespace mbconform
