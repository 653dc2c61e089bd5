#include "conformance/checks/tools/stray_bytes.h"

#include <fmt/core.h>

namespace mbconform {

// A floating bus does not care what the reply says. A stray byte beside every reply of one kind, and beside no other
// reply, is the device's.
void expect_no_stray_bytes(const Bench& bench) {
  constexpr std::size_t kEnoughToTell = 8;
  std::size_t strays = 0;
  std::size_t clean_replies = 0;
  std::optional<std::uint8_t> marked_kind;
  bool is_all_or_nothing = true;
  for (const auto& [kind, count] : bench.session.wire.glitches) {
    strays += count.with_glitch;
    if (kind != 0 && count.with_glitch == 0) clean_replies += count.heard;
    if (kind != 0 && count.with_glitch == count.heard) marked_kind = kind;
    is_all_or_nothing =
        is_all_or_nothing && (count.with_glitch == 0 || (kind != 0 && count.with_glitch == count.heard));
  }
  if (strays == 0) return;
  if (marked_kind && is_all_or_nothing && strays >= kEnoughToTell && clean_replies >= kEnoughToTell) {
    bench.session.evidence.keep_last(0);
    bench.report(
        fmt::format(
            "every reply of some kinds, such as those with function byte {:02X}, has a stray 00 or FF beside it, "
            "and no other reply has one",
            *marked_kind),
        Proof::kSeenOnce);
  }
  throw CheckUndecided{fmt::format(
      "{} of {} replies or silences had a stray 00 or FF beside them. That is usually the bench: check the bus's bias "
      "resistors and its termination",
      strays, bench.session.exchange_count)};
}

}  // namespace mbconform
