#include "conformance/fuzzing/steering.h"

#include <bit>
#include <cmath>

namespace mbconform {
namespace {

// Two classes for each power of two.
unsigned size_class(std::size_t number) {
  const auto width = static_cast<unsigned>(std::bit_width(number));
  return width < 2 ? width : 2 * width + static_cast<unsigned>(number >> (width - 2) & 1U);
}

// Calls `visit` with a hash of each trait of the last step that a fault may well depend on.
template <class Visit>
void for_each_trait(std::span<const FrameStep> steps, Visit visit) {
  const auto kind_of = [&](std::size_t age) -> unsigned {
    if (age >= steps.size()) return 0xFFFF;
    const FrameStep& one = steps[steps.size() - 1 - age];
    return one.flaw != Flaw::kNone || one.to == Addressee::kOther ? 0x100U : one.pdu[0];
  };
  const FrameStep& step = steps.back();
  const auto word = [&](std::size_t at) -> unsigned {
    return at + 1 < step.pdu.size() ? word_at(step.pdu.view().subspan(at), 0) : 0U;
  };
  std::uint64_t number = 0;
  const auto trait = [&](std::uint64_t kind, std::uint64_t value) {
    visit(static_cast<std::size_t>(Random{++number << 56U | kind << 40U | value}.next()));
  };

  const unsigned kind = kind_of(0);
  const unsigned end = word(1) + word(3);
  for (const unsigned value :
       {0U, size_class(step.pdu.size()), word(1), size_class(word(1)), word(3), size_class(word(3)), end,
        size_class(end), word(step.pdu.size() - std::min<std::size_t>(step.pdu.size(), 2)), kind_of(1),
        kind_of(1) << 16U | kind_of(2)})
    trait(kind, value);
  const std::size_t length = step.pdu.size() + (step.flaw == Flaw::kPadded ? 2U * step.amount : 0U);
  if (length > kMaxPdu / 8) trait(1, size_class(length + 3));
  number = 0x80;
  if (!step.is_plain() || step.pause != Pause::kNone)
    trait(static_cast<unsigned>(step.flaw), static_cast<unsigned>(step.to) << 8U | static_cast<unsigned>(step.pause));
}

}  // namespace

void Steering::note_stop(std::span<const FrameStep> played, unsigned cost) {
  has_stops_ = true;
  // A share of stops that chance is unlikely to have given.
  const auto sure_share = [](const Tally& tally) {
    return std::max(0.0F, tally.stops - 2 * std::sqrt(tally.stops)) / tally.sent;
  };
  float highest_share = 0;
  for_each_trait(played, [&](std::size_t hash) {
    Tally& tally = tallies_[hash % tallies_.size()];
    tally.sent = std::max(tally.sent, ++tally.stops);
    highest_share = std::max(highest_share, sure_share(tally));
  });
  // Where a quantity explains the stops, their function is not to blame.
  for_each_trait(played, [&](std::size_t hash) {
    Tally& tally = tallies_[hash % tallies_.size()];
    if (sure_share(tally) >= 0.7F * highest_share) tally.cost += static_cast<float>(cost);
  });
}

// A trait weighs more with the share of its steps that stop, and with what they have cost. So the stops grow only with
// the square root of the steps, and a trait that is not to blame soon weighs nothing.
bool Steering::lets_pass(std::span<const FrameStep> steps) {
  constexpr float kFreeCost = 4;
  float weight = 0;
  for_each_trait(steps, [&](std::size_t hash) {
    const Tally& tally = tallies_[hash % tallies_.size()];
    if (tally.stops > 0) weight = std::max(weight, tally.stops / tally.sent * tally.cost / kFreeCost);
  });
  if (weight >= 2 && !random_.one_in(static_cast<std::size_t>(weight))) return false;
  for_each_trait(steps, [&](std::size_t hash) {
    Tally& tally = tallies_[hash % tallies_.size()];
    if (tally.stops > 0) ++tally.sent;
  });
  return true;
}

void Steering::thin_out(Sequence& sequence) {
  if (!has_stops_) return;
  std::size_t kept = 0;
  for (const FrameStep& step : sequence) {
    sequence[kept] = step;
    if (lets_pass(std::span{sequence}.first(kept + 1))) ++kept;
  }
  sequence.resize(kept);
}

}  // namespace mbconform
