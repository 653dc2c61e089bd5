#pragma once

#include "core/model/decision.h"

namespace mbconform {

// Number 0 is the usual state, and n the profile's nth other one.
std::vector<Assignment> start_state_of(const Profile& profile, std::size_t number);

// Tells whether a manual forbids a device, without running any check: it puts the model and the device in the same
// states, shows both a large pool of requests, and looks for an answer that the model does not allow.
class Oracle {
 public:
  Oracle(Profile manual, const Profile& device);

  struct Witness {
    ByteString request;
    std::size_t start_state;
  };
  [[nodiscard]] std::optional<Witness> find_witness(const Profile& device) const;

 private:
  struct Case {
    ByteString request;
    AnswerSet allowed;
  };
  struct Scene {
    DeviceState state;
    std::size_t start_state;
    std::vector<Case> cases;
  };

  std::vector<Scene> scenes_;
};

}  // namespace mbconform
