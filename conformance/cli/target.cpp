#include "conformance/cli/target.h"

#include <fmt/core.h>

#include "conformance/firmware/firmware_link.h"
#include "conformance/link/port.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/profile_loader.h"
#include "reports/text.h"

namespace mbconform {
namespace {

RunRecord on_port(const std::string& path, const Plan& plan, const std::function<RunRecord(Link&)>& work) {
  RunRecord record{
      .profile = plan.profile.name, .title = plan.profile.title, .line = plan.options.line, .unit = plan.options.unit};
  try {
    const std::unique_ptr<Port> port = open_port(path, plan.options.line);
    record = work(*port);
    if (port->is_pseudo_terminal())
      record.notes.emplace_back("the port is a pseudo-terminal, so speed, parity and wire timing went untested");
  } catch (const LinkError& error) {
    record.stopped_because = error.what();
  }
  record.target = path;
  return record;
}

RunRecord on_firmware(const std::string& path, const Plan& plan, const std::function<RunRecord(Link&)>& work) {
  FirmwareLink link{[&] { return load_firmware(path); }, plan.options.line, plan.options.unit};
  RunRecord record = work(link);
  record.target = "firmware " + path;
  if (!link.shows_timing())
    record.notes.emplace_back("the firmware takes whole frames, so its framing and timing went untested");
  return record;
}

RunRecord on_reference(Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const auto slave =
      make_slave(plan.document, {plan.options.line, plan.options.unit, plan.options.settings, plan.fault});
  plan.options.settings.claims = passwords_of(slave->slave().profile());
  plan.options.claims_are_true = true;
  VirtualLink link{*slave, plan.options.line};
  RunRecord record = work(link);
  record.target = plan.fault != nullptr ? "reference slave with the fault " + plan.fault->name : "reference slave";
  return record;
}

}  // namespace

Plan make_plan(const Arguments& arguments, const std::string& profile_argument) {
  Plan plan{profile_argument, load_profile_document(profile_argument)};
  plan.profile = read_profile(plan.document);
  plan.fault = arguments.fault ? &find_fault(*arguments.fault) : nullptr;
  LineChoices line = arguments.line;
  if (plan.fault != nullptr && plan.fault->mode == Mode::kAscii) line.mode = line.mode.value_or(Mode::kAscii);
  plan.options = {.line = line_for(plan.profile, line),
                  .unit = chosen_unit(arguments, plan.profile),
                  .allowed = arguments.allow.value_or(arguments.port ? Level::kRead : Level::kNever),
                  .settings = parse_settings(plan.profile, arguments.settings),
                  .is_strict = arguments.strict,
                  .seed = arguments.seed};
  if (arguments.timeout_ms) plan.options.timeout = std::chrono::milliseconds{*arguments.timeout_ms};
  if (plan.options.settings.absent_unit == plan.options.unit)
    throw InputError{"--set absent_unit names the unit under test"};
  return plan;
}

std::string target_options(const Arguments& arguments, const Plan& plan) {
  std::string words;
  const auto add = [&](std::string_view option, const auto& value) {
    words += fmt::format(" {} {}", option, shell_quoted(fmt::format("{}", value)));
  };
  add("--profile", plan.profile_argument);
  if (arguments.port) add("--port", *arguments.port);
  if (arguments.firmware) add("--firmware", *arguments.firmware);
  if (arguments.fault) add("--fault", *arguments.fault);
  if (arguments.unit != 1) add("--unit", arguments.unit);
  if (arguments.line.baud) add("--baud", *arguments.line.baud);
  if (arguments.line.parity) add("--parity", name_of(*arguments.line.parity));
  if (arguments.line.stop_bits) add("--stop-bits", *arguments.line.stop_bits);
  if (arguments.line.mode) add("--mode", name_of(*arguments.line.mode));
  if (arguments.timeout_ms) add("--timeout", *arguments.timeout_ms);
  if (arguments.allow) add("--allow", name_of(*arguments.allow));
  for (const std::string& setting : arguments.settings) add("--set", without_secret(plan.profile, setting));
  if (arguments.seed != 0) add("--seed", arguments.seed);
  return words + (arguments.strict ? " --strict" : "");
}

RunRecord on_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  plan.options.interrupt = &interrupt_flag();
  if (arguments.port) return on_port(*arguments.port, plan, work);
  return arguments.firmware ? on_firmware(*arguments.firmware, plan, work) : on_reference(plan, work);
}

}  // namespace mbconform
