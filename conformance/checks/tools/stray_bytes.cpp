#include "conformance/checks/tools/stray_bytes.h"

#include <fmt/core.h>

namespace mbconform {

// A floating bus does not care what the reply says. A stray byte beside every reply of one kind, and beside no other
// reply, is the device's.
void expect_no_stray_bytes(const CheckContext& context) {
  constexpr std::size_t kEnoughToTell = 8;
  std::size_t strays = 0;
  std::size_t clean_replies = 0;
  std::optional<std::uint8_t> marked_kind;
  bool is_all_or_nothing = true;
  for (const auto& [kind, count] : context.session.wire.stray_bytes) {
    strays += count.with_stray_byte;
    if (kind != 0 && count.with_stray_byte == 0) clean_replies += count.reception;
    if (kind != 0 && count.with_stray_byte == count.reception) marked_kind = kind;
    is_all_or_nothing =
        is_all_or_nothing && (count.with_stray_byte == 0 || (kind != 0 && count.with_stray_byte == count.reception));
  }
  if (strays == 0) return;
  if (marked_kind && is_all_or_nothing && strays >= kEnoughToTell && clean_replies >= kEnoughToTell) {
    context.session.evidence.keep_last(0);
    context.report(
        fmt::format(
            "every reply of some kinds, such as those with function byte {:02X}, has a stray 00 or FF beside it, "
            "and no other reply has one",
            *marked_kind),
        Attribution::kDevice);
  }
  throw CheckUndecided{fmt::format(
      "{} of {} replies or silences had a stray 00 or FF beside them. That is usually the bench: check the bus's bias "
      "resistors and its termination",
      strays, context.session.exchange_count)};
}

}  // namespace mbconform
