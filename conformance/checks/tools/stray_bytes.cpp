#include "conformance/checks/tools/stray_bytes.h"

#include <fmt/core.h>

namespace mbconform {

void expect_no_stray_bytes(const CheckContext& context) {
  const StrayByteTally& strays = context.transport.wire().stray_bytes();
  if (strays.count() == 0) return;
  if (const auto function_byte = strays.marked_by_the_device()) {
    context.transport.evidence().keep_last(0);
    context.report(
        fmt::format(
            "every reply of some kinds, such as those with function byte {:02X}, has a stray 00 or FF beside it, "
            "and no other reply has one",
            *function_byte),
        Attribution::kDevice);
  }
  throw CheckUndecided{fmt::format(
      "{} of {} replies or silences had a stray 00 or FF beside them. That is usually the bench: check the bus's bias "
      "resistors and its termination",
      strays.count(), context.transport.exchange_count())};
}

}  // namespace mbconform
