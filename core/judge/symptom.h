#pragma once

#include <optional>
#include <string>

#include "core/model/function_spec.h"

namespace mbconform {

// What went wrong. Code decides by this, and never by the words of a message or a signature.
enum class FindingKind : std::uint8_t {
  kCheckRule,  // The rule of the check that reports it. The subject is that check's id.
  kNamedRule,  // A rule that has no kind of its own. The subject is a short name for it.

  // The answer to a sound request.
  kNoReply,
  kWrongAnswer,  // Served where it should be refused, refused where it should be served, or the wrong exception code.
  kWrongFunction,
  kMalformedException,
  kMalformed,  // The subject is the part of the reply that is wrong, such as "count" or "echo".
  kWrongUnit,
  kWrongTransaction,
  kDamaged,  // The subject names the well-known slip that explains it, if one does.
  kRepeatedReply,
  kLate,
  kEarly,

  // Data.
  kWrongValue,        // The subject is the table and the name of the entry.
  kUnlikelyValue,     // Outside the range that the profile only advises.
  kWrongCount,        // The subject is the counter's name.
  kWrongAfterWrite,   // A write's target has the wrong value. The subject is the rule's text.
  kNeighbourChanged,  // The same, for an address beside the target.

  // Damaged, foreign and oddly timed frames. The subject is the rule's text.
  kUnwantedReply,
  kLostRequest,  // The good request among them got no reply.
  kDeaf,         // The next good request got no reply.

  // The device as a whole.
  kCrash,  // Its program was ended by a signal or a sanitizer. The subject says how.
  kHalt,   // Its program exited, is stuck, or sends without end. The subject says which.
  kHang,   // It answers nothing any more, and the link cannot tell why.

  // What only a whole capture shows.
  kNeverAnswered,
  kAnothersReply,  // It has another unit, and does not suit the request either.
  kAnsweredDamage,
  kAnsweredBroadcast,
};

// How a fault shows. It is equal for every sighting of one fault, whatever the data and the timing were.
struct Symptom {
  FindingKind kind = FindingKind::kCheckRule;
  std::string subject;
  std::string function;  // Its name, where the function matters.
  bool function_is_unassigned = false;
  std::optional<Situation> situation;  // What was wrong with the request, if anything was.
  Answer answer = Answer::silence();   // For kNoReply and kWrongAnswer.

  // The same symptom, in one function only.
  [[nodiscard]] Symptom in(const FunctionSpec& spec) const;
  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler writes that comparison.
  friend std::strong_ordering operator<=>(const Symptom&, const Symptom&) = default;
};

// The symptom in words. Users' baselines and findings hold these, so they must not change.
std::string signature_of(const Symptom& symptom);

}  // namespace mbconform
