#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Mixed reads for so long on the link's clock, which go on whatever fails. It keeps `figures` up to date.
Check soak_check(Duration time, SoakFigures& figures);

}  // namespace mbconform
