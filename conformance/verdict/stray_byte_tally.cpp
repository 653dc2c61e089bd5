#include "conformance/verdict/stray_byte_tally.h"

namespace mbconform {

void StrayByteTally::add(const Reception& reception) {
  Count& count = counts_[reception.is_frame() ? reception.pdu[0] : std::uint8_t{0}];
  ++count.receptions;
  if (!reception.had_stray_byte) return;
  ++count.with_stray_byte;

  if (!example_.is_frame() || (reception.is_frame() && reception.raw.size() < example_.raw.size()))
    example_ = reception;
}

std::size_t StrayByteTally::count() const {
  std::size_t strays = 0;
  for (const auto& [function_byte, count] : counts_) strays += count.with_stray_byte;
  return strays;
}

std::optional<std::uint8_t> StrayByteTally::marked_by_the_device() const {
  constexpr std::size_t kEnoughReplies = 8;
  std::size_t clean_replies = 0;
  std::optional<std::uint8_t> marked;
  for (const auto& [function_byte, count] : counts_) {
    if (count.with_stray_byte == 0) {
      clean_replies += function_byte != 0 ? count.receptions : 0;
    } else if (function_byte != 0 && count.with_stray_byte == count.receptions) {
      marked = function_byte;
    } else {
      return std::nullopt;
    }
  }
  return count() >= kEnoughReplies && clean_replies >= kEnoughReplies ? marked : std::nullopt;
}

}  // namespace mbconform
