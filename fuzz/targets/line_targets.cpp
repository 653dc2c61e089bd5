// Checksums and framing, each against a second, plainer statement of the rules.

#include <utility>

#include "conformance/session/find_reply.h"
#include "core/base/cursor.h"
#include "core/base/hex.h"
#include "core/checksum/crc_paths.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/framing/mbap.h"
#include "core/framing/rtu_framer.h"
#include "fuzz/targets/targets.h"

namespace mbconform {
namespace {

void check_crc(Bytes input) {
  unsigned crc = 0xFFFF;
  for (const unsigned byte : input) {
    crc ^= byte;
    for (int shift = 0; shift < 8; ++shift) crc = crc >> 1U ^ (crc & 1U) * 0xA001;
  }
  for (const CrcPath& path : crc_paths())
    insist(path.compute(input) == crc, "each CRC path equals the bitwise definition");
  insist(crc16(input) == crc, "the CRC equals the bitwise definition");
  unsigned sum = lrc(input);
  for (const unsigned byte : input) sum += byte;
  insist(low_byte(sum) == 0, "bytes and their LRC add up to zero");
}

// An input is bursts, each after a byte: bits 0-1 choose the silence before it, bit 2 gives its first byte a parity
// error, bit 3 adds the CRC of the frame so far, and bits 4-7 are its length. 0xFF begins a burst of 250 bytes.
class RtuTrial {
 public:
  void run(Bytes input) {
    for (Cursor in{input}; !in.at_end();) {
      const unsigned head = in.byte();
      const Duration silence =
          std::array{0ns, kTiming.inner_gap, kTiming.inner_gap + 1ns, kTiming.frame_gap}[head & 3U];
      burst_.clear();
      head == 0xFF ? burst_.fill(250, 0x55) : burst_.append(in.take(head >> 4U));
      if (burst_.empty()) continue;
      const bool ends_frame = silence == kTiming.frame_gap && !frame_.empty();
      if (!ends_frame && !frame_.empty() && silence > kTiming.inner_gap) is_damaged_ = true;
      send(silence, ends_frame, head != 0xFF && (head & 4U) != 0, (head & 8U) != 0);
    }
    insist(!framer_.on_idle(now_ + kTiming.frame_gap - 1ns), "less than t3.5 ends no frame");
    expect(framer_.on_idle(now_ + kTiming.frame_gap), !frame_.empty());
    insist(!framer_.deadline(), "nothing is pending after a silence");
  }

 private:
  static constexpr LineTiming kTiming{1000us, 1500us, 3500us};

  void send(Duration silence, bool ends_frame, bool has_error, bool adds_crc) {
    now_ += silence + kTiming.character;
    expect(framer_.on_byte(burst_[0], now_, has_error ? LineError::kParity : LineError::kNone), ends_frame);
    is_damaged_ = is_damaged_ || has_error;
    frame_.append(burst_);
    if (adds_crc) {
      const std::uint16_t crc = crc16(frame_);
      burst_.byte(low_byte(crc)).byte(high_byte(crc));
      frame_.byte(low_byte(crc)).byte(high_byte(crc));
    }
    const Bytes rest = burst_.view().subspan(1);
    now_ += kTiming.character * std::ssize(rest);
    if (!rest.empty()) expect(framer_.on_bytes(rest, now_), false);
  }

  void expect(const std::optional<FrameEvent>& event, bool is_due) {
    insist(event.has_value() == is_due, "t3.5 of silence ends a frame, and nothing else does");
    if (!event) return;
    const bool is_sound =
        !is_damaged_ && frame_.size() >= kMinRtuFrame && frame_.size() <= kMaxRtuFrame && crc16(frame_) == 0;
    if (const auto* frame = std::get_if<Frame>(&*event)) {
      insist(is_sound && frame->unit.value == frame_[0] &&
                 same_bytes(frame->pdu, frame_.view().subspan(1, frame_.size() - 3)),
             "a frame is sound, and is the bytes that came");
    } else {
      insist(!is_sound && same_bytes(std::get<Damaged>(*event).bytes, frame_.truncate(kMaxRtuFrame)),
             "damage keeps the bytes that came");
    }
    frame_.clear();
    is_damaged_ = false;
  }

  RtuFramer framer_{kTiming};
  Instant now_;
  ByteBuffer<kMaxRtuFrame + 1> frame_;
  ByteBuffer<kMaxRtuFrame> burst_;
  bool is_damaged_ = false;
};

std::vector<ByteString> rtu_seeds() {
  std::vector<ByteString> seeds;
  for (const ByteString& frame : golden_frames()) {
    ByteString& seed = seeds.emplace_back();
    for (Cursor in{frame}; !in.at_end();) {
      const Bytes burst = in.take(14);
      seed.push_back(low_byte(static_cast<unsigned>(burst.size()) << 4U | (in.at_end() ? 8U : 0U)));
      seed.insert(seed.end(), burst.begin(), burst.end());
    }
  }
  return seeds;
}

// An input is texts, each after a byte: bit 0 puts over a second of silence before it, bit 1 a character with a line
// error, and bits 2-7 are its length. 0xFF stands for 255 zeros.
class AsciiTrial {
 public:
  void run(Bytes input) {
    for (Cursor in{input}; !in.at_end();) {
      const unsigned head = in.byte();
      if ((head & 1U) != 0) now_ += 1s + 1ns;
      if ((head & 2U) != 0) static_cast<void>(framer_.on_byte('0', now_, LineError::kFraming));
      if ((head & 3U) != 0) since_colon_.clear();
      feed(head == 0xFF ? ByteBuffer<255>{}.fill(255, '0').view() : in.take(head >> 2U));
    }
    constexpr auto kSound = std::to_array<std::uint8_t>({':', '0', '1', '0', '7', 'F', '8', '\r', '\n'});
    insist(feed(kSound), "a sound frame is found whatever came before it");
  }

 private:
  // Returns whether the text ended with a sound frame.
  bool feed(Bytes rest) {
    const Frame* frame = nullptr;
    for (std::optional<FrameEvent> event; !rest.empty();) {
      const Bytes before = rest;
      event = framer_.on_bytes(rest, now_);
      const std::string_view taken{reinterpret_cast<const char*>(before.data()), before.size() - rest.size()};
      const std::size_t colon = taken.rfind(':');
      if (colon != std::string_view::npos) since_colon_.clear();
      since_colon_.append(before.first(taken.size()).subspan(colon != std::string_view::npos ? colon : 0));
      frame = event ? std::get_if<Frame>(&*event) : nullptr;
      if (frame != nullptr) {
        insist(same_bytes(encode_frame(Mode::kAscii, *frame), since_colon_),
               "a frame is the unbroken text since the last colon");
      }
    }
    return frame != nullptr;
  }

  AsciiFramer framer_;
  Instant now_;
  WireBytes since_colon_;
};

std::vector<ByteString> wire_seeds(Mode mode) {
  std::vector<ByteString> seeds;
  for (const ByteString& frame : golden_frames())
    seeds.push_back(copy_of(encode_frame(mode, {Unit{frame[0]}, Bytes{frame}.subspan(1)})));
  return seeds;
}

std::vector<ByteString> ascii_seeds() {
  std::vector<ByteString> seeds = wire_seeds(Mode::kAscii);
  std::erase_if(seeds, [](const ByteString& text) { return text.size() > 63; });
  for (ByteString& text : seeds) text.insert(text.begin(), static_cast<std::uint8_t>(text.size() << 2U));
  return seeds;
}

void check_mbap_framer(Bytes input) {
  MbapFramer framer;
  for (std::size_t start = 0, end = 1; end <= input.size(); ++end) {
    const auto event = framer.on_byte(input[end - 1]);
    if (!event) continue;
    const Bytes taken = input.first(end).subspan(std::exchange(start, end));
    const auto* frame = std::get_if<Frame>(&*event);
    insist(frame == nullptr || same_bytes(encode_mbap(framer.transaction(), *frame), taken),
           "a frame is the bytes since the last event");
  }
}

// What a run makes of the bytes that follow its request.
void check_reply_assembly(Bytes input) {
  for (const Mode mode : {Mode::kRtu, Mode::kAscii, Mode::kTcp}) {
    Reception reception;
    find_reply(input, {mode, true, kLineFeed, 8}, reception);
    insist(!reception.is_damaged() || !reception.damage.empty(), "damage is explained");
    if (!reception.is_frame()) continue;
    const WireBytes frame = encode_frame(mode, {reception.unit, reception.pdu});
    insist(contains_bytes(input, frame), "a reply's frame is among the bytes heard");
  }
  if (input.size() < 2 || input.size() > kMaxPdu) return;
  Reception reception;
  find_reply(encode_frame(Mode::kAscii, {Unit{input[0]}, input.subspan(1)}), {Mode::kAscii}, reception);
  insist(reception.is_frame() && same_bytes(reception.pdu, input.subspan(1)), "a sound reply is heard as it was sent");
  const auto parsed = from_hex(to_hex(input));
  insist(parsed && same_bytes(*parsed, input), "hex text reads back");
}

}  // namespace

FuzzTarget crc_target() { return {"crc", check_crc, golden_frames, golden_words}; }
FuzzTarget rtu_framer_target() {
  return {"rtu_framer", [](Bytes input) { RtuTrial{}.run(input); }, rtu_seeds, golden_words};
}
FuzzTarget ascii_framer_target() {
  return {"ascii_framer", [](Bytes input) { AsciiTrial{}.run(input); }, ascii_seeds,
          [] { return std::vector<ByteString>{{kAsciiStart}, {kCarriageReturn, kLineFeed}, {'0', '0'}}; }};
}
FuzzTarget mbap_framer_target() {
  return {"mbap_framer", check_mbap_framer, [] { return wire_seeds(Mode::kTcp); }, golden_words};
}
FuzzTarget reply_assembly_target() {
  return {"reply_assembly", check_reply_assembly, [] { return wire_seeds(Mode::kRtu); }, golden_words};
}

}  // namespace mbconform
