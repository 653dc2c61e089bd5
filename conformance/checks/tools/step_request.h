#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// The request of a scenario's step, which must not be a wait.
Pdu request_of_step(const CheckContext& context, const ScenarioStep& step);

// Whether the answer shows that the device lacks the write function which was chosen for the step, where neither the
// profile nor the step names one. The step's request then has the other function from now on.
bool takes_another_writer(CheckContext& context, const ScenarioStep& step, Answer answer);

// Such a step may be about a password or a mode, so nothing is unlocked for it.
bool expects_denial(const Profile& profile, const ScenarioStep& step);

// That scratch keeps its values is only assumed, and a step knows better what they should be.
void forget_assumed_values(CheckContext& context, Bytes request);
// That such an address takes writes is only assumed too. A step may be there to show that it is read-only.
bool writes_to_unnamed_scratch(const Profile& profile, Bytes request);

}  // namespace mbconform
