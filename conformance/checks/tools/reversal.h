#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Taking back a write that a user has chosen. The profile may know nothing of the rules that the device has for it,
// such as a range or a lock. These do nothing unless the request is a plain write whose old values have been saved.

// Writes the old values, if the request would change scratch. Returns whether the device refuses those very values.
bool refuses_old_values(CheckContext& context, Bytes request);
// The same, but it throws CheckSkipped, since the request could not be taken back.
void require_old_values_accepted(CheckContext& context, Bytes request);

// Has the old values written when the check ends, before those of any earlier write. If the device refuses them,
// `earlier_writes` are repeated first, since they may have unlocked the addresses.
void arrange_reversal(CheckContext& context, Bytes request, std::vector<Pdu> earlier_writes);

}  // namespace mbconform
