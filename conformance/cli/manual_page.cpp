#include <fmt/format.h>

#include "conformance/cli/command_line.h"

namespace mbconform {
namespace {

std::string as_roff(std::string_view text) {
  std::string safe = "\\&";
  for (const char character : text) {
    if (character == '-' || character == '\\') safe += '\\';
    safe += character == '\'' ? "\\(aq" : std::string{character};
    if (character == '\n') safe += ".br\n\\&";
  }
  return safe + '\n';
}

std::string command_roff(const CLI::App& command, const std::string& name) {
  std::string text = ".SS " + as_roff(name) + as_roff(command.get_description() + '.');
  for (const CLI::Option* option : command.get_options()) {
    if (option == command.get_help_ptr()) continue;
    text += ".TP\n.B " + as_roff(option->get_name(true, true) + ' ' + option->get_type_name()) +
            as_roff(option->get_description());
  }
  if (!command.get_footer().empty()) text += ".PP\n" + as_roff(command.get_footer());
  for (const CLI::App* inner : command.get_subcommands({}))
    text += command_roff(*inner, name + ' ' + inner->get_name());
  return text;
}

}  // namespace

std::string manual_page(const CLI::App& app) {
  std::string text = fmt::format(R"(.TH MBCONFORM 1 "" "mbconform {}"
.SH NAME
mbconform \- conformance tests and fuzzing for Modbus slaves
.SH SYNOPSIS
.B mbconform
COMMAND [OPTION]...
.SH DESCRIPTION
{}On a real device it only reads, unless \-\-allow says more.
.SH COMMANDS
)",
                                 version(), as_roff(app.get_description()));
  for (const CLI::App* command : app.get_subcommands({})) text += command_roff(*command, command->get_name());
  return text + R"(.SH ENVIRONMENT
.TP
.B MBCONFORM_PASSWORD1, MBCONFORM_PASSWORD2
In place of \-\-set password1 and password2; likewise for any secret of a profile.
.TP
.B XDG_STATE_HOME
Journals go in its folder mbconform.
.TP
.B NO_COLOR
Turns colour off.
.SH SEE ALSO
The guides in /usr/share/doc/mbconform.
)";
}

}  // namespace mbconform
