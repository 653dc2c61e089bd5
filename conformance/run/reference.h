#pragma once

#include "conformance/run/runner.h"
#include "core/slave/serial_slave.h"

namespace mbconform {

// The profile's line settings, with the user's in place of those that they gave.
struct LineChoices {
  std::optional<std::uint32_t> baud;
  std::optional<Parity> parity;
  std::optional<int> stop_bits;
  std::optional<Mode> mode;
};
LineSettings line_for(const Profile& profile, const LineChoices& choices = {});

// The device that `profile` describes, with the sizes, address base and passwords of `settings`.
Profile reference_profile(const Profile& profile, const Settings& settings = {}, std::uint64_t seed = 0);

// The passwords that a realised profile starts with.
std::vector<Assignment> passwords_of(const Profile& realised);

// Options for a disposable slave in this process.
RunOptions in_process_options(const Profile& profile, const LineChoices& choices = {});

// `options` for a run on that slave. Passwords that they lack are the slave's own.
RunOptions for_self_test(RunOptions options, SerialSlave& slave);

// Runs the checks against a slave on the virtual line.
RunRecord run_in_process(const Profile& profile, const Checks& checks, SerialSlave& slave, const RunOptions& options);

}  // namespace mbconform
