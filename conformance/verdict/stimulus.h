#pragma once

#include <vector>

#include "conformance/verdict/reception.h"
#include "core/model/decision.h"

namespace mbconform {

// What was sent, reduced to the things that may make a device go wrong.

using Situations = std::uint64_t;

constexpr Situations situations_of(std::initializer_list<Situation> all) {
  static_assert(kSituationCount <= 64);
  Situations bits = 0;
  for (const Situation situation : all) bits |= Situations{1} << static_cast<unsigned>(situation);
  return bits;
}

inline constexpr Situations kOutsideTheMap =
    situations_of({Situation::kBadStart, Situation::kBadEnd, Situation::kWrap});
// One test in a slave's code mostly stands behind all of a family.
inline constexpr std::array kSituationFamilies{
    kOutsideTheMap, situations_of({Situation::kZeroQuantity, Situation::kAboveLimit, Situation::kAboveStandardLimit}),
    situations_of({Situation::kShortRequest, Situation::kLongRequest})};

constexpr Situations with_their_families(Situations situations) {
  for (const Situations family : kSituationFamilies) situations |= (situations & family) != 0 ? family : 0;
  return situations;
}

struct RequestTraits {
  Function function{};
  bool is_servable = false;  // Nothing that is known speaks against a normal reply.
  bool crc_ends_in_zero = false;
  std::uint16_t length = 0;        // Of its PDU.
  std::uint16_t reply_length = 0;  // The same, or 0 if that is not known.
  std::optional<std::uint16_t> sub_function;
  std::optional<AddressRange> read;
  std::optional<AddressRange> written;
  std::uint16_t quantity = 0;            // The larger of those two, even if it makes no range.
  bool has_several_groups = false;       // Of file records.
  std::optional<GateIndex> closed_gate;  // One that forbids it.
  Situations situations = 0;             // All that is certainly wrong with it.
  Situations doubts = 0;                 // All that may be.
  Situations leniencies = 0;             // What is unusual about it, though it may be served.
};

// `reply` is empty if none could be read. `wire` is the request's frame.
RequestTraits traits_of(Bytes pdu, const Request& request, const Decision& decision, Bytes reply, Bytes wire,
                        Mode mode);

// A point in a device's life that only one check brings about.
enum class Moment : std::uint8_t { kAny, kPowerUp, kClockWrap };

struct Stimulus {
  Oddity oddity = Oddity::kNone;
  std::optional<RequestTraits> request;
  Oddity follows = Oddity::kNone;  // That of the frame before it.
  Moment moment = Moment::kAny;
};

// The requests that a run has seen rightly served or refused. They show what a fault does not depend on.
class RightAnswers {
 public:
  struct Item {
    RequestTraits request;
    bool was_framed_rightly = true;
    bool had_right_content = true;
  };

  void add(Item item, Answer answer);
  [[nodiscard]] std::span<const Item> items() const { return items_; }
  [[nodiscard]] bool has_served(Function function) const { return served_[code_of(function)]; }
  // Whether one like it, but for its data, has had a reply with the right content.
  [[nodiscard]] bool has(const RequestTraits& request) const;

 private:
  std::vector<Item> items_;
  std::array<bool, 256> served_{};
};

}  // namespace mbconform
