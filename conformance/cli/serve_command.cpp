#include <fmt/format.h>

#include "conformance/cli/plan.h"
#include "conformance/cli/signals.h"
#include "conformance/link/serve.h"
#include "conformance/load/profile_loader.h"
#include "conformance/target/network_target.h"
#include "conformance/target/port_target.h"
#include "conformance/target/reference_target.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {

int serve_command(const Arguments& arguments) {
  // USB adapters hand bytes over every 16 ms, which must not split a request.
  constexpr Duration kAdapterGap = 20ms;
  const Plan plan = make_plan(arguments, chosen_profile(arguments));
  const Fault* fault = chosen_fault(arguments.target);
  // The one real kind of target that this command has is a port.
  const bool has_a_port = arguments.is_real();
  SlaveChoices choices{plan.options.line, plan.options.unit, plan.options.settings, {fault}, 0ms};
  const std::atomic<bool>& stop = interrupt_flag();
  const auto announce = [&](const std::string& place, const std::string& how) {
    if (!has_a_port) OutputFile{"-"}.write(place + '\n');
    fmt::print(stderr, "serving {}{} as unit {} {} on {}; Ctrl-C stops it\n", printable(plan.profile.name),
               fault != nullptr ? " with the fault " + fault->name : "", choices.unit.value, how, printable(place));
  };
  if (arguments.listen) {
    serve_connections(*make_slave(plan.document, choices), endpoint_of("--listen", *arguments.listen),
                      arguments.line.mode, stop, [&](const Endpoint& own) { announce(own.text(), "over TCP"); });
    return kExitInterrupted;
  }
  const NewPseudoTerminal opened =
      has_a_port ? NewPseudoTerminal{open_port(arguments.target, choices.line), arguments.address()}
                 : make_pseudo_terminal(choices.line);
  if (!opened.port->is_pseudo_terminal()) choices.least_gap = kAdapterGap;
  const auto slave = make_slave(plan.document, choices);
  announce(opened.path, "at " + choices.line.text());
  serve(*slave, *opened.port, stop);
  return kExitInterrupted;
}

}  // namespace mbconform
