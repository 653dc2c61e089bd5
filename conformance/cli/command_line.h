#pragma once

#include <CLI/App.hpp>

#include "conformance/cli/commands.h"

namespace mbconform {

using Command = int (*)(const Arguments&);

// Gives `app` every command. Parsing then fills `arguments`, and sets `chosen`.
void define_commands(CLI::App& app, Arguments& arguments, Command& chosen);

// "run", or "profile learn".
std::string full_name(const CLI::App& command);

// command_line_mistakes.cpp. Before parsing: throws an InputError for a command or an option that does not exist.
void refuse_unknown_words(const CLI::App& app, const std::vector<std::string>& words);
// For an option of another Modbus tool: what ours is. Otherwise empty.
std::string_view advice_on_foreign_option(std::string_view name);
// `command` is the last one that parsing reached.
std::string explain(const CLI::ParseError& error, const CLI::App& command);

// command_line_config.cpp. After parsing: gives `command` what the file of --config says and its command line does not.
void apply_config(const CLI::App& app, CLI::App& command, Arguments& arguments);

// command_line_bench.cpp: the commands for looking at a device by hand.
void define_read(CLI::App& command, Arguments& arguments);
void define_send(CLI::App& command, Arguments& arguments);
void define_scan(CLI::App& command, Arguments& arguments);
void define_decode(CLI::App& command, Arguments& arguments);

// The manual page, in roff, from the same definitions.
std::string manual_page(const CLI::App& app);

}  // namespace mbconform
