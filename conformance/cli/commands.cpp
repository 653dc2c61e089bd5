#include "conformance/cli/commands.h"

#include <fmt/chrono.h>

#include "conformance/load/profile_loader.h"
#include "conformance/target/reference_target.h"

namespace mbconform {

std::string chosen_profile(const Arguments& arguments) {
  const Fault* fault = chosen_fault(arguments.target);
  return arguments.profile.value_or(fault != nullptr ? fault->profile : "generic");
}

Unit chosen_unit(const Arguments& arguments) {
  const Unit unit{static_cast<std::uint8_t>(arguments.unit.value_or(1))};
  if (unit == kBroadcast && arguments.mode() != Mode::kTcp) {
    throw InputError{
        "--unit 0 is the broadcast address, which no device on a serial line answers; only --tcp takes it"};
  }
  return unit;
}

std::string utc_now() { return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr))); }

std::string_view version() { return MBCONFORM_VERSION; }

}  // namespace mbconform
