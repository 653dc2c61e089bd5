#pragma once

#include "conformance/target/target_kind.h"

namespace mbconform {

TargetKind image_target();

}  // namespace mbconform
