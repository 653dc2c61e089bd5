#pragma once

#include <string>

#include "conformance/verdict/stimulus.h"

namespace mbconform {

// Which field, length or function makes the difference between the requests that go wrong and those that do not.

// A request that went wrong. All that are looked at together went wrong in the same way.
struct WrongAnswer {
  RequestTraits request;
  bool is_a_variation = false;  // It was sent only to find the pattern.
};

struct PatternMatch {
  std::vector<std::size_t> members;  // By their indexes.
  std::string text;                  // Such as "quantities that are a multiple of 8".
  bool may_be_chance = false;        // It is so narrow that a part of a wider fault may fit it.
  bool is_about_valid_requests = false;
};

struct PatternQuery {
  const Profile& profile;
  Mode mode;
  const RightAnswers& right;
  bool is_about_framing = false;       // So a right PDU in a wrong frame is no right answer.
  bool is_about_content = false;       // Nor is a reply that is rightly served or refused, and wrong inside.
  bool were_served = false;            // The wrong answers are normal replies, where exceptions were due.
  bool were_declined = false;          // They are exception 01.
  bool other_refusals_differ = false;  // Some requests that must be refused go wrong in another way.
};

// Finds descriptions that fit several of `wrong` and none of the right answers, the widest first. No request is a
// member of two, and some may be of none.
std::vector<PatternMatch> find_patterns(std::span<const WrongAnswer> wrong, const PatternQuery& query);

// Functions 01 and 02 mostly share their code, and so do 03 and 04. This gives the lower of such a pair.
constexpr Function first_of_pair(Function function) {
  if (function == Function::kReadDiscrete) return Function::kReadCoils;
  return function == Function::kReadInput ? Function::kReadHolding : function;
}

}  // namespace mbconform
