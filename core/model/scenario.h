#pragma once

#include "core/base/time.h"
#include "core/model/rule.h"
#include "core/model/value_format.h"

namespace mbconform {

// Addresses that a user has asked for.
struct Place {
  Table table = Table::kHolding;
  AddressRange range{Address{}};
  bool is_by_name = false;  // They are the profile's own, so they move with its address base.

  [[nodiscard]] AddressRange on_the_wire(int address_base) const {
    const auto first = range.first().plus(is_by_name ? -address_base : 0);
    return AddressRange::make(first.value_or(range.first()), range.count()).value_or(range);
  }
};

// What one value of a read must be. With nothing set, any value will do.
struct ExpectedValue {
  std::optional<Value> exactly;
  std::optional<double> min;
  std::optional<double> max;
  ValueFormat format;
};

// A reply's PDU, in which some bytes may be anything.
struct ReplyPattern {
  std::vector<std::optional<std::uint8_t>> bytes;
  bool may_go_on = false;
};

struct ScenarioStep {
  enum class Kind : std::uint8_t { kRead, kWrite, kSend, kWait };

  Kind kind = Kind::kWait;
  int line = 0;                       // In its file.
  Place place;                        // Of a read or a write.
  std::vector<std::uint16_t> data;    // Of a write.
  std::optional<Function> function;   // Of a write, if the file chooses it.
  ByteString pdu;                     // To send.
  Duration time{};                    // To wait; or for which a request is repeated until its reply is as expected.
  Answer answer = Answer::served();   // The one that is expected.
  std::vector<ExpectedValue> values;  // If there are any, they share the addresses of the read equally.
  std::optional<ReplyPattern> reply;
  bool is_a_precondition = false;  // If its expectation is not met, the scenario is skipped and does not fail.
};

// A requirement, as steps. docs/scenarios.md describes the file.
struct Scenario {
  std::string id;
  Rule rule;
  std::vector<ScenarioStep> steps;
};

}  // namespace mbconform
