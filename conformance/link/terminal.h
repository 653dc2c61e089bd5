#pragma once

#include <string>

#include "conformance/link/descriptor.h"

// What serial ports and pseudo-terminals share: the kernel's terminal interface.
namespace mbconform {

// Does not wait for a carrier, and changes no setting. Throws a LinkError that says what to do.
Descriptor open_terminal(const std::string& path);

// Replaces all of the terminal's settings, since it keeps those of the last program that used it. After this, every
// byte passes unchanged, with no flow control. Throws a LinkError if it is not a terminal.
void set_terminal(const Descriptor& terminal, const std::string& path, LineSettings line, Medium medium);

// A driver takes what it can of the settings, and reports success. These read them back.
// Names a part of `line` that the terminal does not have, as in "parity". Empty if it has them all.
std::string_view line_setting_not_taken(const Descriptor& terminal, LineSettings line);
// Throws a LinkError if the terminal would still change, drop or hold back bytes.
void require_raw(const Descriptor& terminal, const std::string& path);

// Each returns how many bytes it moved, which is 0 if it would have had to wait, and nothing if the terminal has gone.
std::optional<std::size_t> read_terminal(const Descriptor& terminal, WireBytes& into);
std::optional<std::size_t> write_terminal(const Descriptor& terminal, Bytes bytes);

}  // namespace mbconform
