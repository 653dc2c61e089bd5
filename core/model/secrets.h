#pragma once

#include "core/model/state.h"

namespace mbconform {

// The known values of the secret registers. A faulty device may show one at any address. Zero is too common to hide.
std::vector<std::uint16_t> secret_values(const Profile& profile, const DeviceState& state);

// A check that has read a secret at another address may write it back changed by one.
bool is_near_a_secret(const std::vector<std::uint16_t>& secrets, std::uint16_t value);

// Whether any of these registers, which begin at `first`, is secret or holds a secret value.
bool shows_a_secret(const Profile& profile, const DeviceState& state, Cell first,
                    std::span<const std::uint16_t> registers);

// "300 (0x012C)", or stars if the entry or the value is secret.
std::string value_text(const Profile& profile, const DeviceState& state, const Entry& entry, std::uint16_t raw);

}  // namespace mbconform
