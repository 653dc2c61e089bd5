#include "conformance/run/reference.h"

#include <fmt/format.h>

#include "conformance/link/virtual_link.h"
#include "conformance/load/input_error.h"
#include "core/model/refine.h"
#include "core/slave/realise.h"

namespace mbconform {

LineSettings line_for(const Profile& profile, const LineChoices& choices) {
  LineSettings line = profile.line.settings;
  line.baud = choices.baud.value_or(line.baud);
  line.parity = choices.parity.value_or(line.parity);
  line.mode = choices.mode.value_or(line.mode);
  if (!profile.line.stop_bits_are_stated) line.stop_bits = line.parity == Parity::kNone ? 2 : 1;
  line.stop_bits = choices.stop_bits.value_or(line.stop_bits);
  if (line.mode == Mode::kAscii && !profile.line.has_ascii) {
    throw InputError{fmt::format("--mode ascii: the profile {} has only RTU", profile.name)};
  }
  return line;
}

Profile reference_profile(const Profile& profile, const Settings& settings, std::uint64_t seed) {
  Profile open = profile;
  for (const Table table : kWireTables) {
    const auto& ranges = settings.ranges[index_of(table)];
    if (ranges) open.reference.ranges[index_of(table)] = *ranges;
    if (ranges && !ranges->empty() && open.may_support(read_function(table)))
      open.spec(read_function(table)).supported = Truth::kYes;
  }
  for (const Assignment& credential : settings.credentials)
    open.entries[open.map(credential.cell.table).at(credential.cell.address).entry].initial = credential.value;
  if (settings.address_base) set_address_base(open, *settings.address_base);
  return realise(std::move(open), seed);
}

std::vector<Assignment> passwords_of(const Profile& realised) {
  std::vector<Assignment> passwords;
  for (const Table table : kWireTables) {
    for (const Segment& segment : realised.maps[index_of(table)].segments()) {
      const Entry& entry = realised.entry(segment);
      if (!entry.setting.empty() && entry.initial)
        passwords.push_back({{table, segment.range.first()}, static_cast<std::uint16_t>(*entry.initial)});
    }
  }
  return passwords;
}

RunOptions in_process_options(const Profile& profile, const LineChoices& choices) {
  return {.line = line_for(profile, choices), .allowed = kUnrestricted};
}

RunOptions for_self_test(RunOptions options, SerialSlave& slave) {
  if (options.allowed == kUnrestricted || options.credentials_are_known_good) {
    options.settings.credentials = passwords_of(slave.slave().profile());
    options.credentials_are_known_good = true;
  }
  options.is_self_test = true;
  return options;
}

RunRecord run_in_process(const Profile& profile, const Checks& checks, SerialSlave& slave, const RunOptions& options) {
  VirtualLink link{slave, options.line};
  RunRecord record = run_checks(profile, checks, link, for_self_test(options, slave));
  record.target = "reference slave";
  return record;
}

}  // namespace mbconform
