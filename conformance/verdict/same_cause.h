#pragma once

#include <map>

#include "conformance/verdict/violation.h"

namespace mbconform {

// Same cause or not.

// Whether two violations are sightings of one fault.
bool is_same_fault(const Violation& one, const Violation& other);

// Whether the same request, or the same step of a check, went wrong in the same way.
bool is_same_occasion(const Violation& one, const Violation& other);

// The faults that a run has reported, each with the index of its result.
class ReportedFaults {
 public:
  void add(const Violation& violation, std::size_t result);
  // The result also explains whatever else goes wrong in that circumstance.
  void add(Circumstance circumstance, std::size_t result);
  [[nodiscard]] std::optional<std::size_t> find(const Violation& violation) const;

 private:
  std::vector<std::pair<Violation, std::size_t>> faults_;
  std::map<Circumstance, std::size_t> explanations_;
};

// For the fuzzer, whose sequences meet one fault in many ways.

// The symptom without the details that change as a sequence is shrunk: which request was lost, and how a crash showed.
Symptom broad_symptom(const Violation& violation);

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
// Equal for sequences that would probably shrink to one group. It saves shrinking each of them.
std::string sighting_of(const Violation& violation, std::span<const StepOutline> steps);

}  // namespace mbconform
