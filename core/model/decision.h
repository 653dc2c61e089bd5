#pragma once

#include "core/model/state.h"
#include "core/pdu/request.h"

namespace mbconform {

// A reason why a request might not simply be served.
struct Objection {
  Situation situation{};
  const Policy* policy = nullptr;
  bool is_certain = true;    // Otherwise it rests on something unknown.
  std::optional<Cell> cell;  // The first one that it concerns.
  std::optional<GateIndex> gate;
};

// The outcomes that a profile allows for one request. Where several things are wrong, the answer to any of them passes.
class Decision {
 public:
  void add(const Objection& objection);

  [[nodiscard]] std::span<const Objection> objections() const { return std::span{objections_}.first(count_); }
  [[nodiscard]] AnswerSet passing() const;
  [[nodiscard]] AnswerSet tolerated() const;  // With a warning.
  [[nodiscard]] bool is_certain(Situation situation) const;
  // The objection whose rule best explains why `answer` is wrong, if any does.
  [[nodiscard]] const Objection* against(Answer answer) const;
  // What a slave answers: the typical answer to the first certain objection, or to the last.
  [[nodiscard]] Answer typical(bool to_last = false) const;
  // Whether the request has been carried out if this is its answer.
  [[nodiscard]] bool takes_effect(Answer answer) const {
    return answer.is_served() || (answer.is_silence() && acts_in_silence);
  }

  bool acts_in_silence = false;  // Entering listen-only mode, or leaving it.

 private:
  std::array<Objection, 16> objections_;
  std::size_t count_ = 0;
  AnswerSet passing_;
  AnswerSet tolerated_;
  bool serving_passes_ = true;
  bool serving_is_tolerated_ = true;
};

// The model. `pdu` holds at least a function code, and `request` is what parse_request() made of it.
Decision decide(const Profile& profile, const DeviceState& state, Bytes pdu, const Request& request);

inline Request parse_request(const Profile& profile, Bytes pdu) {
  return parse_request(pdu, profile.layout(static_cast<Function>(pdu[0])));
}
inline Decision decide(const Profile& profile, const DeviceState& state, Bytes pdu) {
  return decide(profile, state, pdu, parse_request(profile, pdu));
}

// The sub-function that a request calls, if the profile lists it.
const SubFunction* called_sub_function(const Profile& profile, const Request& request);

// The `index`th value that a write request carries for its table; empty for a mask write, or if it is missing.
std::optional<std::uint16_t> written_value(const Request& request, std::size_t index);

}  // namespace mbconform
