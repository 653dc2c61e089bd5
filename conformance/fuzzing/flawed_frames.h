#pragma once

#include "conformance/checks/check.h"
#include "conformance/fuzzing/sequence.h"

namespace mbconform {

// The bytes of a step that has a flaw. Nothing if the link cannot show that flaw, or if the bytes happen to hold a
// frame that a healthy device may serve.
std::vector<TxSegment> flawed_segments(const CheckContext& context, Unit unit, const FrameStep& step);

}  // namespace mbconform
