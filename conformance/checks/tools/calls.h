#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

inline Rule diagnostics_leave_data(std::string source) {
  return {"A diagnostic changes no coil and no register.", std::move(source)};
}

// Calls a sub-function and sees to what follows from it: it saves what the call changes, arranges for listen-only mode
// or a new delimiter to be undone when the check ends, and waits for the device after a restart.
// Throws CheckSkipped if the level forbids the call, or if the device turns out to lack it.
Response call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data);

// The parts of that before the request, and after any answer but a refusal.
void prepare_call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data);
void follow_call(CheckContext& context, const SubFunction& sub, std::uint16_t data);

// Calls the diagnostic that has `action`.
Response call(CheckContext& context, Action action, std::uint16_t data = 0);

// Skips the check unless the call is allowed. It sends no more than a look at the plant's state.
void require_call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data = 0);
void require_call(CheckContext& context, Action action);

// Gives a variable its value by way of a staged value and the command that commits it.
void stage(CheckContext& context, Cell variable, std::uint16_t value);
void commit(CheckContext& context, Cell variable);

// Gives the device another address, and follows it there.
void move_device_to(CheckContext& context, Unit unit);

// The diagnostic that shows a variable, if the device has one. It asks if the profile does not say.
const SubFunction* diagnostic_that_shows(CheckContext& context, Cell variable);

}  // namespace mbconform
