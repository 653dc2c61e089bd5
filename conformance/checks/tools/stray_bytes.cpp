#include "conformance/checks/tools/stray_bytes.h"

#include <fmt/format.h>

#include "core/base/hex.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

// The CRC of a frame that already ends in its CRC is 00 00.
bool has_its_crc_twice(const Reception& reply) {
  const Bytes raw = reply.raw;
  return reply.is_frame() && raw.size() == reply.pdu.size() + 5 && word_at(raw.last(2), 0) == 0 && crc16(raw) == 0;
}

std::string example_text(const CheckContext& context, const Reception& example) {
  // Data may be a password.
  const bool may_show = context.profile.secret_cells.empty() || !Answer::of(example.pdu).is_served();
  return may_show ? ", as in " + to_hex(example.raw) : "";
}

}  // namespace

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
      "{} of {} replies or silences had a stray 00 or FF beside them{}. Either the device {}, or the wiring makes "
      "them: check the bus's bias resistors and its termination",
      strays.count(), context.transport.exchange_count(), example_text(context, strays.example()),
      has_its_crc_twice(strays.example()) ? "appends its CRC twice, which gives 00 00"
                                          : "sends more bytes than its frame has")};
}

}  // namespace mbconform
