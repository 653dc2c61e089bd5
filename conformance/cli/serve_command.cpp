#include <fmt/core.h>

#include "conformance/cli/commands.h"
#include "conformance/faults/catalogue.h"
#include "conformance/link/port.h"
#include "conformance/link/serve.h"
#include "conformance/load/profile_loader.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {

int serve_command(const Arguments& arguments) {
  // USB adapters hand bytes over every 16 ms, which must not split a request.
  constexpr Duration kAdapterGap = 20ms;
  const Fault* fault = arguments.fault ? &find_fault(*arguments.fault) : nullptr;
  const Node document = load_profile_document(chosen_profile(arguments));
  const Profile profile = read_profile(document);
  SlaveChoices choices{line_for(profile, arguments.line), chosen_unit(arguments, profile),
                       parse_settings(profile, arguments.settings), fault};

  const NewPseudoTerminal opened = arguments.port
                                       ? NewPseudoTerminal{open_port(*arguments.port, choices.line), *arguments.port}
                                       : make_pseudo_terminal(choices.line);
  choices.least_gap = opened.port->is_pseudo_terminal() ? 0ms : kAdapterGap;
  const auto slave = make_slave(document, choices);
  const std::atomic<bool>& stop = interrupt_flag();
  if (!arguments.port) OutputFile{"-"}.write(opened.path + '\n');
  fmt::print(stderr, "serving {}{} as unit {} at {} on {}; Ctrl-C stops it\n", printable(profile.name),
             fault != nullptr ? " with the fault " + fault->name : "", choices.unit.value, choices.line.text(),
             printable(opened.path));
  serve(*slave, *opened.port, stop);
  return kExitInterrupted;
}

}  // namespace mbconform
