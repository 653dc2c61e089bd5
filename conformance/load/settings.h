#pragma once

#include <string>
#include <vector>

#include "core/model/profile.h"

namespace mbconform {

// What the user says about one device, with --set.
struct Settings {
  std::array<std::optional<std::vector<AddressRange>>, kTableCount> ranges;
  std::array<std::optional<std::vector<AddressRange>>, kTableCount> scratch;
  std::array<std::vector<AddressRange>, kTableCount> avoided;  // No frame may read or write these.
  std::optional<Unit> absent_unit;
  std::optional<int> address_base;
  std::vector<Assignment> credentials;  // Values that cannot be read at first, such as passwords.
};

// Each assignment is KEY=VALUE. Throws an InputError, which never quotes a secret.
Settings parse_settings(const Profile& profile, const std::vector<std::string>& assignments);

// MBCONFORM_PASSWORD2=5 stands for password2=5, and so on for each secret. Those of `assignments` come after, and win.
std::vector<std::string> with_secrets_from_environment(const Profile& profile, std::vector<std::string> assignments);

// The assignment as a report may show it.
std::string without_secret(const Profile& profile, const std::string& assignment);

// Gives the profile the table sizes that the user declared.
void declare_ranges(Profile& profile, const Settings& settings);

}  // namespace mbconform
