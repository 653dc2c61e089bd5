#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// Some devices refuse a request for part of a 32-bit value, or for part of a block of settings. That is no fault.

// If `violation` is such a refusal, this tells the profile which registers belong together, and returns true. It
// finds out by reads, and by writing values that the registers hold already. Call it in the teardown phase.
bool recognise_whole_values(Master& master, Device& device, const Violation& violation);

// The same for a read of this cell alone, which has been refused.
bool recognise_whole_values(Master& master, Device& device, Cell cell);

// Tells the profile that the registers of `range` go only `size` at a time.
void set_whole_values(Master& master, Table table, AddressRange range, std::size_t size);

// A warning that names all that have been found, if any have.
std::optional<Violation> whole_values_warning(const Profile& profile);

}  // namespace mbconform
