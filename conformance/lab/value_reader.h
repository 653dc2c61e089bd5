#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// What `mbconform read` does.

struct ReadOptions {
  std::vector<Place> places;
  std::optional<ValueType> type;  // In place of the profile's.
  std::optional<WordOrder> order;
  bool swaps_bytes = false;
  std::optional<Duration> every;
  std::optional<std::size_t> rounds;  // With `every`. Otherwise there is no end.
};

struct ReadValue {
  Cell cell;  // The first, if it has several.
  std::string name;
  ValueFormat format;
  Values registers;
  double scale = 1;
  std::string unit;
  bool is_secret = false;
};

// A request that gave no values.
struct ReadProblem {
  enum class Kind : std::uint8_t { kRefused, kBadReply, kNoReply, kNotSent };

  Kind kind = Kind::kNoReply;
  Table table = Table::kHolding;
  AddressRange range{Address{}};
  std::string message;
  Answer answer = Answer::silence();
};

struct ReadRound {
  Duration time{};  // Since the first round began.
  std::vector<ReadValue> values;
  std::vector<ReadProblem> problems;
};

// Makes a single address cover one whole value. Throws an InputError if a place does not suit the type.
void fit_places_to_type(ReadOptions& options, const Profile& profile);

// Sends each request once in a round, unless its reply is lost. `on_round` returns whether to go on. The record says
// only what became of the link and the device, since nothing is judged.
RunRecord read_values(const Profile& profile, Link& link, RunOptions run, const ReadOptions& options,
                      const std::function<bool(const ReadRound&)>& on_round);

}  // namespace mbconform
