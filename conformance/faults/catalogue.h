#pragma once

#include "conformance/load/node.h"
#include "conformance/run/reference.h"

namespace mbconform {

// One way to break the reference slave, from vectors/faults/.
struct Fault {
  std::string name;
  std::string title;
  std::string profile;  // The one that it is shown on.
  bool is_for_that_profile_only = false;
  Mode mode = Mode::kRtu;
  // Each of these catches it when run alone. A whole run reports it once, by the first check that meets it.
  std::vector<std::string> caught_by;
  Verdict verdict = Verdict::kFail;
  const Node* change = nullptr;  // Laid over the profile.
  TurnHandler behaviour;         // For what no profile can say.
};

const std::vector<Fault>& fault_catalogue();
// Throws an InputError that suggests the nearest name.
const Fault& find_fault(std::string_view name);
std::vector<const Fault*> find_faults(const std::vector<std::string>& names);

struct SlaveChoices {
  LineSettings line;
  Unit unit{1};
  Settings settings;
  std::vector<const Fault*> faults;      // A null one stands for none.
  std::optional<Duration> least_gap;     // See SerialSlave.
  std::function<void(Profile&)> change;  // Of the slave's own profile, after the faults have changed it.
  std::vector<TurnHandler> behaviours;   // Each gets a turn before those of the faults do.
};
// The reference slave of a merged profile document, healthy or with faults.
std::unique_ptr<SerialSlave> make_slave(const Node& document, const SlaveChoices& choices);

}  // namespace mbconform
