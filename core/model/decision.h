#pragma once

#include "core/base/short_list.h"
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

  [[nodiscard]] std::span<const Objection> objections() const { return objections_.view(); }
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
  ShortList<Objection, 16> objections_;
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
inline const SubFunction* called_sub_function(const Profile& profile, const Request& request) {
  const auto* call = std::get_if<SubFunctionCall>(&request.body);
  return call != nullptr ? profile.spec(request.function).sub_function(call->code) : nullptr;
}

// The `index`th value that a write request carries for its table; empty for a mask write, or if it is missing.
// Callers loop over up to 1,968 items, and gcc would return each through memory.
[[gnu::always_inline]] inline std::optional<std::uint16_t> written_value(const Request& request, std::size_t index) {
  const Table table = facts_of(request.function).table.value_or(Table::kHolding);
  if (const auto* single = std::get_if<WriteSingle>(&request.body)) {
    return holds_bits(table) ? static_cast<std::uint16_t>(single->value != 0) : single->value;
  }
  const auto* both = std::get_if<ReadWrite>(&request.body);
  const WriteMultiple* write = both != nullptr ? &both->write : std::get_if<WriteMultiple>(&request.body);
  if (write == nullptr || bytes_for_items(table, index + 1) > write->data.size()) return std::nullopt;
  return item_at(table, write->data, index);
}

}  // namespace mbconform
