#pragma once

#include <string>
#include <vector>

#include "conformance/load/node.h"

namespace mbconform {

// What a run made of one slave with several faults.
struct FaultSetResult {
  struct Planted {
    std::string description;
    std::vector<std::string> causes;  // Of the failures that it gives. None if it was not found.
  };
  std::vector<Planted> faults;
  std::size_t causes = 0;                 // All that were reported.
  std::vector<std::string> wrong_merges;  // Those that have the failures of two faults.
};

struct FaultSetOptions {
  std::size_t at_once = 4;
  std::size_t sets = 25;
  std::uint64_t seed = 0;
};

// Draws sets of named faults and forbidden mutants, puts each set into one slave, and runs the checks on it, on all
// cores. docs/detection.md says which faults may be drawn together, and how a failure is traced to its fault.
// Throws an InputError if the profile has too few faults that are independent.
std::vector<FaultSetResult> run_fault_sets(const Node& profile_document, const FaultSetOptions& options);

}  // namespace mbconform
