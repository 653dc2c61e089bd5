#pragma once

#include <functional>

#include "conformance/mutate/mutants.h"
#include "conformance/mutate/recording.h"
#include "conformance/run/reference.h"

namespace mbconform {

// Runs a profile's unchanged checks on slaves that differ from its reference slave.
class Trial {
 public:
  explicit Trial(const Profile& profile);

  // The user is taken to have declared the reference slave's sizes and scratch, so that its edges and access are facts.
  [[nodiscard]] const Settings& settings() const { return settings_; }
  // The profile as such a run sees it, and the healthy device.
  [[nodiscard]] const Profile& manual() const { return manual_; }
  [[nodiscard]] const Profile& device() const { return device_; }

  [[nodiscard]] RunOptions options(Mode mode) const;
  [[nodiscard]] RunRecord run(SerialSlave& slave, const RunOptions& options) const;
  // Of a run of these checks alone, in RTU.
  [[nodiscard]] Recording record(SerialSlave& slave, const std::set<std::string>& checks) const;

 private:
  const Profile& profile_;
  Settings settings_;
  Profile manual_;
  Profile device_;
  std::array<Checks, 2> suites_;
};

// Calls `work` with each number below `count`, on all cores.
void on_all_cores(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace mbconform
