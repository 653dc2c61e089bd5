#pragma once

#include <CLI/App.hpp>

#include "conformance/cli/commands.h"

namespace mbconform {

using Command = int (*)(const Arguments&);

// Gives `app` every command. Parsing then fills `arguments`, and sets `chosen`.
void define_commands(CLI::App& app, Arguments& arguments, Command& chosen);

// The manual page, in roff, from the same definitions.
std::string manual_page(const CLI::App& app);

}  // namespace mbconform
