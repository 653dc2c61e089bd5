#pragma once

#include "conformance/fuzzing/campaign.h"

namespace mbconform {

// What a survey of a disposable target found. Another instance of that target need not be surveyed again.
struct SurveyResult {
  Profile profile;
  Pdu probe;
  PowerUpState power_up;
  KnownInputs::Ranges known_inputs;
  std::vector<Sequence> crashes;  // Requests of the survey that the firmware did not survive.
  std::vector<std::string> notes;
};

// Throws a LinkError if the target does not answer.
SurveyResult survey_target(const Profile& profile, Link& link, const RunOptions& options);

// A player on a surveyed target, for a search that someone else drives.
class Rig {
 public:
  Rig(const SurveyResult& surveyed, Link& link, const RunOptions& options);

  Player& player() { return player_; }

 private:
  Master master_;
  Device device_;
  RunFacts facts_;
  FaultsSoFar faults_;
  std::string id_ = "fuzz.sequences";
  Rule rule_;
  CheckContext context_;
  Player player_;
};

}  // namespace mbconform
