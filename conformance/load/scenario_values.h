#pragma once

#include "conformance/load/node.h"
#include "core/model/profile.h"

namespace mbconform {

// Reads the values of a scenario's step. Their type is the step's `as`, or else that of the name that it uses.
// Each member throws an InputError with the file and the line.
class StepValues {
 public:
  StepValues(const Node& step, const Profile& profile, const Place& place);

  [[nodiscard]] std::size_t registers_of_each() const;
  // Each takes a list, or one item by itself.
  [[nodiscard]] std::vector<std::uint16_t> written(const Node& values) const;
  [[nodiscard]] std::vector<ExpectedValue> expected(const Node& values) const;

 private:
  [[nodiscard]] ValueFormat format_of(std::size_t index) const;
  [[nodiscard]] Value value_in(const Node& node) const;
  [[nodiscard]] std::vector<std::uint16_t> registers_for(const Node& node) const;
  [[nodiscard]] ExpectedValue expected_one(const Node& node, std::size_t index) const;

  const Profile& profile_;
  Place place_;
  std::optional<ValueType> type_;  // Without one, each value is one register or bit.
  WordOrder order_;
};

}  // namespace mbconform
