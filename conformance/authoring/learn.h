#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// What reading a device has shown.
struct LearntDevice {
  Profile profile;  // `generic`, with the functions, the map and the limits filled in.
  LineSettings line;
  Duration pause{};
  Duration timeout{};
  std::set<Cell> live;
  std::map<int, std::string> id_objects;
  ByteString server_id;
  std::map<std::pair<Function, Situation>, AnswerSet> departures;  // All that it answered there.
  std::vector<std::string> not_probed;
  RunRecord run;  // Its failures are what no profile can describe.
};

// Runs `generic` at the level `read`, and bends it to each answer. After `budget` on the link's clock it stops asking.
LearntDevice learn_device(Link& link, RunOptions options, Duration budget);

// A commented profile.
std::string learnt_profile_text(const LearntDevice& learnt, const std::string& name);

}  // namespace mbconform
