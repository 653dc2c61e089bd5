#pragma once

#include "conformance/fuzzing/findings.h"
#include "conformance/fuzzing/steering.h"

namespace mbconform {

// Plays generated sequences, past the faults that are known, and keeps the new ones. Both fuzzers use it.
class Search {
 public:
  // A crash costs the time of `cost_of_a_restart` sequences.
  Search(Player& player, Findings& findings, Steering& steering, unsigned cost_of_a_restart)
      : player_{player}, findings_{findings}, steering_{steering}, cost_of_a_restart_{cost_of_a_restart} {}

  // Appends the reads that show what the sequence did, and leaves out most steps that are known to end it.
  void prepare(Sequence& sequence);
  // Returns the group of what it has found, if that took shrinking.
  const Findings::Group* play(const Sequence& sequence, const std::function<bool()>& is_out_of_time);

 private:
  Player& player_;
  Findings& findings_;
  Steering& steering_;
  unsigned cost_of_a_restart_;
};

}  // namespace mbconform
