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

bool is_near_a_secret(const std::vector<std::uint16_t>& secrets, std::uint16_t value) {
  return value != 0 && std::any_of(secrets.begin(), secrets.end(),
                                   [&](int secret) { return value >= secret - 1 && value <= secret + 1; });
}

bool shows_a_secret(const Profile& profile, const DeviceState& state, Cell first,
                    std::span<const std::uint16_t> registers) {
  const std::vector<std::uint16_t> secrets =
      holds_bits(first.table) ? std::vector<std::uint16_t>{} : secret_values(profile, state);
  const AddressRange range{first.address, Address{0xFFFF}};
  for (std::size_t index = 0; index < registers.size(); ++index) {
    if (profile.entry({first.table, range.at(index)}).is_secret || is_near_a_secret(secrets, registers[index]))
      return true;
  }
  return false;
}

std::string value_text(const Profile& profile, const DeviceState& state, const Entry& entry, std::uint16_t raw) {
  if (entry.is_secret || is_near_a_secret(secret_values(profile, state), raw)) return "****";
  return fmt::format("{} (0x{:04X})", entry.number(raw), raw);
}

}  // namespace mbconform
