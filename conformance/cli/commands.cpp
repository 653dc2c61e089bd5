#include "conformance/cli/commands.h"

#include <fmt/chrono.h>

#include <csignal>

#include "conformance/load/profile_loader.h"
#include "conformance/target/reference_target.h"

namespace mbconform {
namespace {

std::atomic<bool> interrupted = false;

extern "C" void note_interrupt(int /*signal*/) { interrupted = true; }

}  // namespace

const std::atomic<bool>& interrupt_flag() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaction(signal, &action, nullptr);
  return interrupted;
}

std::string chosen_profile(const Arguments& arguments) {
  const Fault* fault = chosen_fault(arguments.target);
  return arguments.profile.value_or(fault != nullptr ? fault->profile : "generic");
}

Unit chosen_unit(const Arguments& arguments, const Profile& profile) {
  const int unit = arguments.unit.value_or(1);
  if (unit > profile.line.last_unit.value && arguments.kind().mode != Mode::kTcp) {
    throw InputError{
        fmt::format("--unit {}: the profile {} has units 1 to {}; 'line: {{last_unit: 255}}' in a profile allows more",
                    unit, profile.name, profile.line.last_unit.value)};
  }
  return Unit{static_cast<std::uint8_t>(unit)};
}

std::string utc_now() { return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr))); }

std::string_view version() { return MBCONFORM_VERSION; }

}  // namespace mbconform
