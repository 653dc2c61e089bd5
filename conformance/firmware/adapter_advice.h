#pragma once

#include "conformance/firmware/process/messages.h"

namespace mbconform {

// For firmware that has never answered. `death` is its latest, if it has died, and `crash` the words for that.
std::optional<AdapterFault> find_adapter_fault(EntryPoints::Style style, const HostUse& use, const Death& death,
                                               const std::optional<Crash>& crash);

}  // namespace mbconform
