#include "core/model/secrets.h"

#include <fmt/format.h>

namespace mbconform {

std::vector<std::uint16_t> secret_values(const Profile& profile, const DeviceState& state) {
  std::vector<std::uint16_t> values;
  for (const Cell cell : profile.secret_cells) {
    if (const std::uint16_t value = state.get(cell).value_or(0); value != 0) values.push_back(value);
  }
  return values;
}

std::string value_text(const Profile& profile, const DeviceState& state, const Entry& entry, std::uint16_t raw) {
  const std::vector<std::uint16_t> secrets = secret_values(profile, state);
  if (entry.is_secret || std::find(secrets.begin(), secrets.end(), raw) != secrets.end()) return "****";
  return fmt::format("{} (0x{:04X})", entry.number(raw), raw);
}

}  // namespace mbconform
