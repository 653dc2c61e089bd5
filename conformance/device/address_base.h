#pragma once

#include "conformance/session/master.h"

namespace mbconform {

struct AddressBase {
  int base = 0;
  bool is_proven = false;  // Every address at which the two bases differ agreed.
};

// For a profile whose manual leaves the base open. It changes nothing.
AddressBase find_address_base(Master& master);

}  // namespace mbconform
