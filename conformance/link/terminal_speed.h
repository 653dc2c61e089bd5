#pragma once

#include <cstdint>
#include <optional>

// Speeds as numbers, which POSIX does not have. The kernel's header for them clashes with <termios.h>, so they are
// compiled apart.
namespace mbconform {

// For a speed such as 14400, which has no constant. The driver may choose another, or keep the old one.
void set_any_speed(int terminal, std::uint32_t baud);

// The speed that the driver has chosen. Nothing under an emulator that lacks the call.
std::optional<std::uint32_t> speed_of(int terminal);

}  // namespace mbconform
