#pragma once

#include <string>

#include "core/pdu/function.h"

namespace mbconform {

// What a slave does with a request, leaving aside the data: serve it, refuse it with some code, or say nothing.
class Answer {
 public:
  static constexpr Answer served() { return Answer{kServed}; }
  static constexpr Answer silence() { return Answer{kSilence}; }
  static constexpr Answer refusal(ExceptionCode code) { return Answer{static_cast<std::uint16_t>(code)}; }
  // The answer that a reply's PDU gives; an empty one is silence.
  static constexpr Answer of(Bytes pdu) {
    if (pdu.empty()) return silence();
    if ((pdu[0] & kExceptionBit) == 0) return served();
    return Answer{pdu.size() > 1 ? pdu[1] : std::uint8_t{0}};
  }

  [[nodiscard]] constexpr bool is_served() const { return value_ == kServed; }
  [[nodiscard]] constexpr bool is_silence() const { return value_ == kSilence; }
  [[nodiscard]] constexpr bool is_refusal() const { return value_ < kServed; }
  [[nodiscard]] constexpr ExceptionCode code() const { return static_cast<ExceptionCode>(value_); }
  friend constexpr bool operator==(Answer, Answer) = default;
  friend constexpr auto operator<=>(Answer, Answer) = default;

 private:
  static constexpr std::uint16_t kServed = 0x100;
  static constexpr std::uint16_t kSilence = 0x101;
  explicit constexpr Answer(std::uint16_t value) : value_{value} {}
  std::uint16_t value_;
};

inline constexpr Answer kIllegalFunction = Answer::refusal(ExceptionCode::kIllegalFunction);
inline constexpr Answer kIllegalAddress = Answer::refusal(ExceptionCode::kIllegalAddress);
inline constexpr Answer kIllegalValue = Answer::refusal(ExceptionCode::kIllegalValue);
inline constexpr Answer kDeviceFailure = Answer::refusal(ExceptionCode::kDeviceFailure);
inline constexpr Answer kBusy = Answer::refusal(ExceptionCode::kBusy);

inline constexpr unsigned kLastExceptionCode = 0x0B;

// A set of answers. It cannot hold an exception code that no document defines.
class AnswerSet {
 public:
  constexpr AnswerSet() = default;
  constexpr AnswerSet(std::initializer_list<Answer> answers) {
    for (const Answer answer : answers) bits_ |= bit_of(answer);
  }

  [[nodiscard]] constexpr bool contains(Answer answer) const { return (bits_ & bit_of(answer)) != 0; }
  [[nodiscard]] constexpr AnswerSet without(Answer answer) const {
    AnswerSet rest = *this;
    rest.bits_ &= ~bit_of(answer);
    return rest;
  }
  constexpr AnswerSet& operator|=(AnswerSet other) {
    bits_ |= other.bits_;
    return *this;
  }
  friend constexpr AnswerSet operator|(AnswerSet a, AnswerSet b) { return a |= b; }
  friend constexpr bool operator==(AnswerSet, AnswerSet) = default;

  // Served first, then exceptions by code, then silence.
  [[nodiscard]] std::vector<Answer> members() const;

 private:
  static constexpr unsigned bit_of(Answer answer) {
    if (!answer.is_refusal()) return answer.is_served() ? 1U : 2U << kLastExceptionCode;
    const auto code = static_cast<unsigned>(answer.code());
    return code >= 1 && code <= kLastExceptionCode ? 1U << code : 0U;
  }
  unsigned bits_ = 0;
};

// "a normal reply", "exception 02 (illegal data address)" or "silence".
std::string describe(Answer answer);
// "a normal reply or exception 02 or 03".
std::string describe(AnswerSet answers);

}  // namespace mbconform
