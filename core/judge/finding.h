#pragma once

#include <utility>

#include "core/judge/symptom.h"
#include "core/model/rule.h"

namespace mbconform {

enum class Severity : std::uint8_t { kWarn, kFail };

// Bytes of a PDU.
struct PduSpan {
  std::size_t first = 0;
  std::size_t end = kMaxPdu;
};

// The bytes of the `index`th item in the reply to a read.
constexpr PduSpan span_of_item(Table table, std::size_t index) {
  return holds_bits(table) ? PduSpan{2 + index / 8, 3 + index / 8} : PduSpan{2 + 2 * index, 4 + 2 * index};
}

// A rule that one exchange broke.
struct Finding {
  Severity severity = Severity::kFail;
  std::string signature;  // The symptom in words, for reports and baselines.
  Rule rule;
  std::string message;
  PduSpan wrong;                // In the reply.
  std::optional<Cell> cell;     // If one is to blame.
  bool is_superficial = false;  // The device did the right thing, and only said so wrongly.
  Symptom symptom;

  [[nodiscard]] FindingKind kind() const { return symptom.kind; }
  // Sets the signature too.
  void set_symptom(Symptom new_symptom) {
    symptom = std::move(new_symptom);
    signature = signature_of(symptom);
  }
};

inline Finding make_finding(Symptom symptom, Rule rule, std::string message, Severity severity = Severity::kFail,
                            PduSpan wrong = {}) {
  Finding finding{.severity = severity, .rule = std::move(rule), .message = std::move(message), .wrong = wrong};
  finding.set_symptom(std::move(symptom));
  return finding;
}

}  // namespace mbconform
