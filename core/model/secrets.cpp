#include "core/model/secrets.h"

#include <fmt/format.h>

namespace mbconform {

std::vector<std::uint16_t> secret_values(const Profile& profile, const DeviceState& state) {
  std::vector<std::uint16_t> values;
  for (const Cell cell : profile.secret_cells) {
    const int value = state.get(cell).value_or(0);
    for (const int near : {value - 1, value, value + 1}) {
      if (value != 0 && near != 0) values.push_back(static_cast<std::uint16_t>(near));
    }
  }
  return values;
}

std::string value_text(const Profile& profile, const DeviceState& state, const Entry& entry, std::uint16_t raw) {
  const std::vector<std::uint16_t> secrets = secret_values(profile, state);
  if (entry.is_secret || std::find(secrets.begin(), secrets.end(), raw) != secrets.end()) return "****";
  return fmt::format("{} (0x{:04X})", entry.number(raw), raw);
}

}  // namespace mbconform
