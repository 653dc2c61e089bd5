#pragma once

#include "conformance/verdict/violation.h"

namespace mbconform {

// Same symptom or not. causes.h goes further, for the violations of a whole run.

// Whether two violations are sightings of one fault.
bool is_same_fault(const Violation& one, const Violation& other);

// Whether the same request, or the same step of a check, went wrong in the same way.
bool is_same_occasion(const Violation& one, const Violation& other);

bool has_same_fault(std::span<const Violation> violations, const Violation& other);

// For the fuzzer, whose sequences meet one fault in many ways.

// Whether a changed sequence still shows what the first one did.
bool is_broadly_the_same(const Violation& one, const Violation& other);

// What grouping needs to know of one step of a sequence.
struct StepOutline {
  std::string name;       // Such as "write-coil", "damage" or "broadcast".
  bool is_plain = false;  // A sound request to the device.
  bool only_reads = false;
  bool follows_a_pause = false;
  bool meets_a_clock_wrap = false;
};

// Equal for shrunk sequences that are probably one fault. Files of findings hold it, so its words must not change.
std::string group_of(const Violation& violation, std::span<const StepOutline> steps);
// The same for a crash whose place is known. Its line changes as the code is edited, so this has only its function.
std::string group_of_site(const Violation& crash);
// Equal for sequences that would probably shrink to one group. It saves shrinking each of them.
std::string sighting_of(const Violation& violation, std::span<const StepOutline> steps);

}  // namespace mbconform
