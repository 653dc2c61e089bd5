#include "conformance/firmware/firmware_device.h"

#include <utility>

#include "core/framing/ascii_framer.h"

namespace mbconform {
namespace {

std::uint64_t microseconds_of(Instant instant) { return static_cast<std::uint64_t>(instant.time_since_epoch() / 1us); }

}  // namespace

FirmwareDevice::FirmwareDevice(EntryPoints firmware, LineSettings line, Unit unit)
    : firmware_{firmware},
      host_{.abi_version = 1,
            .baud = line.baud,
            .unit = unit.value,
            .ascii = static_cast<std::uint8_t>(line.mode == Mode::kAscii),
            .context = this,
            .transmit =
                [](void* context, const std::uint8_t* bytes, std::size_t count) {
                  static_cast<FirmwareDevice*>(context)->outgoing_.append({bytes, count});
                }},
      frame_gap_{line.mode == Mode::kRtu ? line.timing().frame_gap : AsciiRules{}.character_timeout} {}

void FirmwareDevice::power_up() {
  frame_.clear();
  frame_is_damaged_ = false;
  firmware_.reset(&host_);
  outgoing_.clear();  // Nobody listens to a banner.
}

void FirmwareDevice::flush(Instant now, Transmitter& line) {
  has_returned.store(true, std::memory_order_relaxed);
  if (outgoing_.empty()) return;
  line.transmit(outgoing_, now);
  outgoing_.clear();
}

std::optional<Instant> FirmwareDevice::receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) {
  if (!firmware_.takes_bytes()) return collect(byte, error, at, line);
  firmware_.receive(byte, static_cast<unsigned>(error), microseconds_of(at));
  return poll(at, line);
}

std::optional<Instant> FirmwareDevice::poll(Instant now, Transmitter& line) {
  if (!firmware_.takes_bytes()) {
    hand_over_frame(now, line);
    return std::nullopt;
  }
  constexpr std::uint64_t kNever = std::uint64_t{1} << 52U;  // 142 years, which an Instant can still hold.
  const std::uint64_t deadline = firmware_.poll(microseconds_of(now));
  flush(now, line);
  if (deadline >= kNever) return std::nullopt;
  // A deadline that has passed must not stop the clock.
  return Instant{std::chrono::microseconds{std::max(deadline, microseconds_of(now) + 1)}};
}

std::optional<Instant> FirmwareDevice::collect(std::uint8_t byte, LineError error, Instant at, Transmitter& line) {
  const bool is_ascii = host_.ascii != 0;
  // The firmware may have been given another character than LF.
  const bool ends = is_ascii && !frame_.empty() && frame_.view().back() == kCarriageReturn && byte != kAsciiStart;
  if (is_ascii && byte == kAsciiStart) {
    frame_.clear();
    frame_is_damaged_ = false;
  } else if (is_ascii && frame_.empty()) {
    return std::nullopt;
  }
  frame_.byte(byte);
  frame_is_damaged_ = frame_is_damaged_ || error != LineError::kNone;
  if (!ends) return at + frame_gap_;
  hand_over_frame(at, line);
  return std::nullopt;
}

void FirmwareDevice::hand_over_frame(Instant now, Transmitter& line) {
  // A copy of just the right size lets a sanitizer see the firmware read past it.
  const ByteString request = copy_of(frame_);
  frame_.clear();
  if (std::exchange(frame_is_damaged_, false) || request.empty()) return;
  std::array<std::uint8_t, 640> reply{};
  const std::size_t length = firmware_.frame(request.data(), request.size(), reply.data(), reply.size());
  outgoing_.append(Bytes{reply}.first(std::min(length, reply.size())));
  flush(now, line);
}

}  // namespace mbconform
