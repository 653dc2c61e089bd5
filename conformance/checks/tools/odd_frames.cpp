#include "conformance/checks/tools/odd_frames.h"

#include <fmt/format.h>

#include "conformance/checks/tools/targets.h"
#include "core/base/hex.h"
#include "core/framing/checksum.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {

TxSegment with_bad_checksum(const CheckContext& context, Bytes request, std::uint16_t flips) {
  TxSegment segment = context.transport.frame(request);
  segment.oddity = Oddity::kBadChecksum;
  segment.made_from = Pdu{request};
  WireBytes& bytes = segment.bytes;
  const std::string what = describe(parse_request(context.profile, request));
  if (context.line.mode == Mode::kRtu) {
    segment.meaning = fmt::format("{}; the right CRC is {}", what, to_hex(bytes.view().last(2)));
    bytes[bytes.size() - 2] ^= low_byte(flips);
    bytes[bytes.size() - 1] ^= high_byte(flips);
    return segment;
  }
  const std::uint8_t right = lrc(WireBytes{}.byte(context.transport.unit().value).append(request));
  const unsigned wrong = right ^ (low_byte(flips) | high_byte(flips));
  segment.meaning = fmt::format("{}; the right LRC is {:02X}", what, right);
  bytes[bytes.size() - 4] = static_cast<std::uint8_t>(hex_digit(wrong >> 4U));
  bytes[bytes.size() - 3] = static_cast<std::uint8_t>(hex_digit(wrong));
  return segment;
}

TxSegment for_another_unit(const CheckContext& context, Unit unit, Bytes request) {
  return context.transport.frame(
      unit, request, fmt::format("for unit {}: {}", unit.value, describe(parse_request(context.profile, request))));
}

std::optional<Pdu> refused_write(const CheckContext& context, Function function, Address target) {
  if (function == Function::kWriteCoil) return encode(Request{function, WriteSingle{target, 0x1234}});
  if (facts_of(function).layout == Layout::kWriteMultiple || function == Function::kReadWrite) {
    return block_write_request(function, {{target, 0}, 0, {}});
  }
  const Entry& entry = context.profile.entry({Table::kHolding, target});
  const int too_high = current_bounds(context, entry).high + 1;
  if (entry.representable().contains(too_high))
    return write_request(function, target, static_cast<std::uint16_t>(too_high));
  const std::vector<AddressRange> runs = context.profile.present_runs(Table::kHolding);
  for (const AddressRange run : runs) {
    const Cell beyond{Table::kHolding, run.after().value_or(run.last())};
    if (context.profile.entry(beyond).presence != Presence::kAbsent) continue;
    context.session.ask(read_request(beyond));
    const Pdu request = write_request(function, beyond.address, 1);
    if (context.transport.allows(kBroadcast, request)) return request;
  }
  return std::nullopt;
}

Duration short_gap(const CheckContext& context) {
  const LineTiming timing = context.line.timing();
  return timing.frame_gap + (context.link.has_virtual_time() ? timing.character : 50ms);
}

void expect_recovery(CheckContext& context, std::vector<TxSegment> segments) {
  for (TxSegment& segment : segments) segment.silence_after = std::max(segment.silence_after, short_gap(context));
  segments.front().meaning += fmt::format(", then {} of silence", duration_text(segments.front().silence_after));
  segments.push_back(context.transport.frame(context.probe));
  expect_of_probe(context, segments, {Answer::served()});
}

void expect_of_probe(CheckContext& context, const std::vector<TxSegment>& segments, AnswerSet allowed) {
  context.session.expect(segments, context.probe, {.pass = allowed, .rule = context.rule},
                         Attribution::kDeviceOrChance);
}

std::vector<TxSegment> split_probe(const CheckContext& context, std::size_t tail, Duration silence) {
  const WireBytes whole = context.transport.frame(context.probe).bytes;
  return {{WireBytes{whole}.truncate(whole.size() - tail),
           fmt::format("the start of a request, then {} of silence", duration_text(silence)), silence, LineError::kNone,
           Oddity::kSplit},
          {WireBytes{whole.view().last(tail)},
           fmt::format("the end of a request, after {} of silence", duration_text(silence))}};
}

void require_exact_timing(const CheckContext& context) {
  if (context.link.shows_timing()) return;
  if (context.link.has_virtual_time())
    throw CheckSkipped{"needs firmware that takes single bytes, with mbc_firmware_receive"};
  throw CheckSkipped{
      Obstacle{"needs exact timing, which only --firmware, --image and the reference slave have", "--firmware"}};
}

void expect_reply_delay(CheckContext& context, Duration latency) {
  // Above 19200 baud the fixed 1.75 ms is only advice. Two per cent is a receiver's tolerance.
  const Duration least =
      context.line.time_of_bits(context.profile.line.frame_gap_characters * context.line.character_bits() * 0.98);
  if (latency >= least) return;
  context.session.raise(
      Violation{.finding = make_finding({FindingKind::kEarly}, kReplyWaitsForSilence,
                                        fmt::format("the reply began {} after the request; expected at least {}",
                                                    duration_text(latency), duration_text(least))),
                .exchanges = context.transport.evidence().records(1)});
}

// A device with a periodic tick would take days to get through days of it, so its clock jumps over the middle.
void idle_for(CheckContext& context, Duration time) {
  context.transport.wait(500ms);
  context.link.age_device(time - 1s);
  context.transport.wait(500ms);
}

void wait_for_wrap(CheckContext& context, Duration period, Duration lead) {
  const Duration uptime = context.link.now() - context.link.powered_at();
  idle_for(context, ((uptime + lead + 1s) / period + 1) * period - lead - uptime);
}

}  // namespace mbconform
