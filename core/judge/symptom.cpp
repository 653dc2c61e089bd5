#include "core/judge/symptom.h"

#include <fmt/format.h>

namespace mbconform {

Symptom Symptom::in(const FunctionSpec& spec) const {
  Symptom narrowed = *this;
  narrowed.function = spec.name;
  narrowed.function_is_unassigned = spec.is_unassigned;
  return narrowed;
}

std::string signature_of(const Symptom& symptom) {
  using enum FindingKind;
  const std::string& subject = symptom.subject;
  switch (symptom.kind) {
    case kCheckRule:
    case kNamedRule:
      break;
    case kNoReply:
    case kWrongAnswer:
      return fmt::format("{} {} {}", symptom.situation ? name_of(*symptom.situation) : "valid", symptom.function,
                         describe(symptom.answer));
    case kWrongFunction:
      return "header function";
    case kMalformedException:
      return "header length";
    case kMalformed:
      return fmt::format("shape {} {}", symptom.function, subject);
    case kWrongUnit:
      return "reply unit";
    case kWrongTransaction:
      return "transaction id";
    case kDamaged:
      return "damaged reply";
    case kRepeatedReply:
      return "repeated reply";
    case kLate:
      return "late";
    case kEarly:
      return "early reply";
    case kWrongValue:
      return "value " + subject;
    case kUnlikelyValue:
      return "unlikely reading";
    case kWrongCount:
      return "counter " + subject;
    case kWrongAfterWrite:
      return subject + " target";
    case kNeighbourChanged:
      return subject + " neighbour";
    case kUnwantedReply:
      return subject + " answered";
    case kLostRequest:
      return subject + " unanswered";
    case kDeaf:
      return subject + " deaf";
    case kCrash:
    case kHalt:
      return fmt::format("crash: {}{}{}", subject, symptom.function.empty() ? "" : " in ", symptom.function);
    case kHang:
      return "hang";
    case kNeverAnswered:
      return "no reply";
    case kAnothersReply:
      return "header unit";
    case kAnsweredDamage:
      return "answered damage";
    case kAnsweredBroadcast:
      return "answered broadcast";
  }
  return subject;
}

}  // namespace mbconform
