#pragma once

#include "conformance/verdict/reception.h"
#include "conformance/verdict/violation.h"
#include "core/model/entry.h"

namespace mbconform {

// Device or line: who could have caused what.

// For a finding about `reception`. `least` is the doubt that the check has anyway, whatever came back.
Attribution attribution_of(const Reception& reception, Attribution least = Attribution::kDevice);

// For a value that is not the one expected.
Attribution attribution_of(Steadiness steadiness);

// Whether one sighting is enough to blame the device. Nothing is ever lost or damaged on virtual time.
bool is_proof(const Violation& violation, bool has_virtual_time);

}  // namespace mbconform
