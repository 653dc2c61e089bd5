#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Reads a cell, or a variable if the device can show it.
std::optional<std::uint16_t> observe(CheckContext& context, Cell cell);
// Makes the call, and holds the device to the effects that the profile gives it, and to no others.
void call_and_observe(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data);

}  // namespace mbconform
