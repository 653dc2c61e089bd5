// RTU framing: noise, gaps and frame sizes.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

WireBytes probe_frame(const CheckContext& context) { return context.transport.frame(context.probe).bytes; }

Duration pause_after_noise(const CheckContext& context) {
  return context.link.has_virtual_time() ? short_gap(context) : 2 * short_gap(context);
}

void stray_byte(CheckContext& context) {
  for (const std::uint8_t byte : std::to_array<std::uint8_t>({0x55, context.transport.unit().value, 0x00, 0xFF})) {
    expect_recovery(context, {{WireBytes{}.byte(byte), "a stray byte", pause_after_noise(context)}});
  }
}

void fragments(CheckContext& context) {
  WireBytes frame = probe_frame(context);
  for (const std::size_t length : {frame.size() - 1, frame.size() / 2, std::size_t{2}}) {
    if (!context.guard.allows(frame.truncate(length))) continue;
    expect_recovery(context, {{frame, "the start of a request", pause_after_noise(context)}});
  }
}

// It announces far more bytes than come.
void write_fragment(CheckContext& context, Function function) {
  const AddressRange target =
      pick_target(context, Table::kHolding, {.count = std::min<std::size_t>(20, context.profile.spec(function).limit)});
  Watch watch{context, Table::kHolding, target};
  WireBytes frame =
      context.transport.frame(write_request(function, target.first(), other_values(context, Table::kHolding, target)))
          .bytes;
  expect_recovery(context, {{frame.truncate(8), "the start of a long write", pause_after_noise(context)}});
  watch.verify(kRefusedChangesNothing, "the start of a write", function);
}

void noise(CheckContext& context) {
  for (const std::size_t length : {3U, 17U, 200U}) {
    WireBytes bytes = WireBytes{}.byte(absent_unit(context).value).byte(0x63);
    while (bytes.size() < length) bytes.byte(context.random.word());
    if (!context.guard.allows(bytes)) continue;
    expect_recovery(context, {{bytes, "random bytes", pause_after_noise(context)}});
  }
}

// The reads of a table whose CRC ends in 00: one that is served if there is such, and one of another start and
// quantity.
std::vector<Pdu> reads_whose_crc_ends_in_zero(CheckContext& context, Table table) {
  const AddressRange run = longest_readable_run(context, table).value_or(AddressRange{Address{0}});
  const std::size_t limit = std::min<std::size_t>(context.device.cells.read_limit(table), 16);
  std::vector<Pdu> reads;
  std::optional<AddressRange> first;
  // A refusal shows it too, since its code would be wrong.
  for (const AddressRange space : {run.head(1024), AddressRange{run.first(), Address{0xFFFF}}.head(4096)}) {
    for (std::size_t index = 0; index < space.count() * limit && reads.size() < 2; ++index) {
      const AddressRange range = space.slice(index / limit, 1 + index % limit);
      const bool is_unlike = !first || (range.count() % 8 != first->count() % 8 && range.first() != first->first() &&
                                        range.last() != first->last());
      const Pdu request = read_request(table, range);
      if (!is_unlike || context.transport.frame(request).bytes.view().back() != 0 || !context.transport.allows(request))
        continue;
      reads.push_back(request);
      first = range;
    }
  }
  return reads;
}

// Whether the same read passes with another quantity, and with another start: each has another CRC.
bool like_reads_pass(CheckContext& context, const Pdu& request) {
  for (const std::size_t field : {2U, 4U}) {
    Pdu like = request;
    like[field] = static_cast<std::uint8_t>(like[field] > 1 ? like[field] - 1 : 2);
    if (!context.session.would_pass(like)) return false;
  }
  return true;
}

// Such a frame has a good CRC one byte early too. About one frame in 256 is like it.
void crc_ends_in_zero(CheckContext& context) {
  bool has_sent = false;
  for (const Table table : kWireTables) {
    const std::vector<Pdu> reads = has_sound_function(context, read_function(table))
                                       ? reads_whose_crc_ends_in_zero(context, table)
                                       : std::vector<Pdu>{};
    if (reads.empty()) continue;
    has_sent = true;
    const TxSegment segment = context.transport.frame(reads.front(), "a request whose CRC ends in 00");
    std::optional<Violation> violation = context.session.try_expect(
        {&segment, 1}, reads.front(), {.pass = {Answer::served()}, .rule = context.rule}, Attribution::kDeviceOrLine);
    if (!violation || violation->is_only_framing) continue;
    // The CRC is to blame only if it alone makes the difference.
    violation->exchanges = context.transport.evidence().records(1);
    if (violation->kind() == FindingKind::kWrongValue || !like_reads_pass(context, reads.front()) ||
        context.session.would_pass(reads.back()))
      throw CheckSkipped{"reads fail with any CRC; another check reports why"};
    violation->finding.rule = context.rule;
    violation->finding.message += "; its CRC ends in 00, and like requests with another CRC are answered rightly";
    violation->is_due_to_its_crc = true;
    violation->request = {};  // No profile can describe this.
    context.session.raise(std::move(violation));
  }
  if (!has_sent) throw CheckSkipped{"the device has no read function"};
}

void split_frame(CheckContext& context) {
  // Well clear of the threshold, and of what a busy host adds.
  const Duration silence = context.link.has_virtual_time() ? short_gap(context) : 4 * short_gap(context);
  // A device that is still busy with something else would be silent too.
  context.session.expect_alive(context.rule);
  expect_of_probe(context, split_probe(context, 1, silence), {Answer::silence()});
}

// Through a driver or a bridge, nobody can be sure that the bytes reach the device without a gap.
void joined_frames(CheckContext& context) {
  Policy policy{.pass = {Answer::silence()}, .rule = context.rule};
  if (!context.link.has_virtual_time()) policy.warn = {Answer::served()};
  const WireBytes frame = probe_frame(context);
  context.step([&] {
    const TxSegment prefixed{WireBytes{}.byte(absent_unit(context).value).byte(0x03).append(frame),
                             "a request with two bytes straight before it"};
    context.session.expect({&prefixed, 1}, context.probe, policy, Attribution::kDeviceOrChance);
  });
  const TxSegment followed{WireBytes{frame}.append(frame.view().first(2)),
                           "a request with two bytes straight after it"};
  const TxSegment doubled{WireBytes{frame}.append(frame), "two requests with no gap between them"};
  for (const TxSegment* segment : {&followed, &doubled}) {
    if (segment == &doubled && !context.link.has_virtual_time()) continue;
    context.step([&] { context.session.expect({segment, 1}, context.probe, policy, Attribution::kDeviceOrChance); });
  }
}

void longest_frames(CheckContext& context) {
  for (const std::size_t length : {kMaxRtuFrame - 1, kMaxRtuFrame}) {
    context.step([&] {
      expect_recovery(context, {context.transport.frame(absent_unit(context), context.model.padded_probe(length),
                                                        "a frame of the greatest length, for another unit")});
    });
  }
  context.step([&] {
    context.session.ask(context.model.padded_probe(kMaxRtuFrame));
    context.session.expect_alive(context.rule);
  });
  if (context.profile.diagnostic(Action::kLoopback) != nullptr && has_sound_function(context, Function::kDiagnostics)) {
    context.session.ask(bare_request(Function::kDiagnostics).word(0).fill(kMaxPdu - 3, 0x55));
  }
}

// A receiver that starts again when its buffer is full finds a sound frame in what follows.
void request_after_a_burst(CheckContext& context) {
  const bool is_exact = context.link.has_virtual_time();
  Policy policy{.pass = {Answer::silence()}, .rule = context.rule};
  if (!is_exact) policy.warn = {Answer::served()};
  for (const std::size_t length :
       is_exact ? std::vector<std::size_t>{256, 257, 255, 258, 260, 261, 264, 265, 300, 301, 512, 513, 514}
                : std::vector<std::size_t>{256, 257}) {
    const TxSegment segment{WireBytes{}
                                .byte(context.transport.unit().value)
                                .append(context.probe)
                                .fill(length, 0x55)
                                .truncate(length)
                                .append(probe_frame(context)),
                            fmt::format("{} bytes, and then a request with no gap before it", length)};
    context.step([&] { context.session.expect({&segment, 1}, context.probe, policy, Attribution::kDeviceOrChance); });
  }
}

void overlong_frames(CheckContext& context) {
  // A buffer that overflows spills into the device's data.
  const auto run = longest_readable_run(context, Table::kHolding);
  const auto scratch = context.profile.scratch_runs(Table::kHolding);
  Watch watch{context, Table::kHolding,
              (scratch.empty() ? run.value_or(AddressRange{Address{0}}) : scratch.front()).head(250), 0};
  context.ask_as_a_step(context.model.padded_probe(kMaxRtuFrame + 1));
  for (const Unit unit : {context.transport.unit(), absent_unit(context)}) {
    WireBytes burst = WireBytes{}.byte(unit.value).append(context.probe).fill(600, 0x55);
    const TxSegment segment{burst.truncate(600), "600 bytes without a gap"};
    context.step([&] {
      if (unit == context.transport.unit()) {
        context.transport.send_bytes(segment);
      } else {
        context.session.expect_silence(segment, context.rule);
      }
      context.session.expect_alive(context.rule);
    });
  }
  request_after_a_burst(context);
  context.step([&] {
    expect_recovery(context,
                    {context.transport.frame(absent_unit(context), context.model.padded_probe(kMaxRtuFrame + 1),
                                             "257 bytes for another unit")});
  });
  watch.verify(kRefusedChangesNothing, "over-long frames");
}

}  // namespace

void add_rtu_checks(const Profile& profile, Checks& checks) {
  const std::string framing = "Serial Line V1.02, 2.5.1.1";
  const Rule recovers{"A silence of 3.5 characters ends whatever came before it, and the next request is served.",
                      framing};
  // Any check may happen to send such a frame, so this one goes before the sweeps.
  const auto is_a_sweep = [](const Check& check) { return check.needs.function.has_value(); };
  checks.insert(std::find_if(checks.begin(), checks.end(), is_a_sweep),
                {.id = "rtu.crc-ends-in-zero",
                 .rule = {"Silence ends a frame, and nothing else does.", framing},
                 .body = crc_ends_in_zero});
  checks.insert(
      checks.end(),
      {{"rtu.stray-byte", recovers, stray_byte},
       {"rtu.fragments", recovers, fragments},
       {"rtu.noise", recovers, noise, {.level = {Level::kIrreversible, "it sends random bytes"}}},

       {"rtu.joined-frames",
        {"Bytes with no silence between them are one frame, and its CRC is wrong.", framing},
        joined_frames},
       {"rtu.split-frame",
        {"Bytes with more than 3.5 characters of silence between them are two frames, neither of them sound.", framing},
        split_frame},
       {"rtu.longest-frames",
        {"A frame may have 256 bytes, and leaves the slave ready for the next.", "Serial Line V1.02, 2.5.1"},
        longest_frames},
       {"rtu.overlong-frames",
        {"More than 256 bytes in a row are dropped, and harm neither the data nor the next request.",
         "Serial Line V1.02, 2.5.1"},
        overlong_frames,
        {.level = {Level::kDisruptive, "it sends an over-long frame"}}}});
  FunctionChecks{profile, Function::kWriteRegisters, checks}.add("fragment", recovers, write_fragment);
}

}  // namespace mbconform
