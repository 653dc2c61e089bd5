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

struct SlaveChoices {
  LineSettings line;
  Unit unit{1};
  Settings settings;
  const Fault* fault = nullptr;
  std::optional<Duration> least_gap;  // See SerialSlave.
};
// The reference slave of a merged profile document, healthy or with a fault.
std::unique_ptr<SerialSlave> make_slave(const Node& document, const SlaveChoices& choices);

}  // namespace mbconform
