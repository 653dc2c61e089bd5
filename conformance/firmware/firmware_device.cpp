#include "conformance/firmware/firmware_device.h"

#include <unistd.h>

#include <utility>

#include "core/framing/ascii_framer.h"
#include "core/pdu/function.h"

namespace mbconform {
namespace {

class InterruptFirmware final : public FirmwareDevice {
 public:
  InterruptFirmware(Firmware firmware, LineSettings line, Unit unit)
      : FirmwareDevice{std::move(firmware), line, unit} {}

  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) override {
    board().begin_turn(at);
    board().note_byte_taken();
    {
      const FirmwareCallScope call{FirmwareCall::kReceive};
      entry_points().receive(byte, static_cast<unsigned>(error), board().microseconds());
    }
    return poll(at, line);
  }

  std::optional<Instant> poll(Instant now, Transmitter& line) override {
    board().begin_turn(now);
    const std::uint64_t deadline = [&] {
      const FirmwareCallScope call{FirmwareCall::kPoll};
      return entry_points().poll(board().microseconds());
    }();
    board().end_turn(line);
    if (deadline >= kNeverInMicroseconds) return std::nullopt;
    board().use.has_given_a_deadline = true;
    // A deadline that has passed must not stop the clock.
    return Instant{std::chrono::microseconds{std::max(deadline, board().microseconds() + 1)}};
  }
};

// It finds the ends of frames for the firmware.
class WholeFrameFirmware final : public FirmwareDevice {
 public:
  WholeFrameFirmware(Firmware firmware, LineSettings line, Unit unit)
      : FirmwareDevice{std::move(firmware), line, unit},
        is_ascii_{line.mode == Mode::kAscii},
        frame_gap_{is_ascii_ ? AsciiRules{}.character_timeout : line.timing().frame_gap} {}

  [[nodiscard]] bool sees_timing() const override { return false; }

  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) override {
    // The firmware may have been given another character than LF.
    const bool ends = is_ascii_ && !frame_.empty() && frame_.view().back() == kCarriageReturn && byte != kAsciiStart;
    if (is_ascii_ && byte == kAsciiStart) {
      drop_frame();
    } else if (is_ascii_ && frame_.empty()) {
      return std::nullopt;
    }
    frame_.byte(byte);
    frame_is_damaged_ = frame_is_damaged_ || error != LineError::kNone;
    return ends ? poll(at, line) : at + frame_gap_;
  }

  std::optional<Instant> poll(Instant now, Transmitter& line) override {
    // A copy of just the right size lets a sanitizer see the firmware read past it.
    const ByteString request = frame_is_damaged_ ? ByteString{} : copy_of(frame_);
    drop_frame();
    if (request.empty()) return std::nullopt;
    board().begin_turn(now);
    board().note_byte_taken();
    std::array<std::uint8_t, 640> reply{};
    {
      const FirmwareCallScope call{FirmwareCall::kFrame};
      const std::size_t length = entry_points().frame(request.data(), request.size(), reply.data(), reply.size());
      board().transmit(Bytes{reply}.first(std::min(length, reply.size())));
    }
    board().end_turn(line);
    return std::nullopt;
  }

 private:
  void start() override {
    drop_frame();
    FirmwareDevice::start();
  }

  void drop_frame() {
    frame_.clear();
    frame_is_damaged_ = false;
  }

  bool is_ascii_;
  Duration frame_gap_;
  WireBytes frame_;
  bool frame_is_damaged_ = false;
};

class MainLoopFirmware final : public FirmwareDevice {
 public:
  MainLoopFirmware(Firmware firmware, LineSettings line, Unit unit)
      : FirmwareDevice{std::move(firmware), line, unit, &fiber_} {}

  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& /*line*/) override {
    board().queue(byte, error, at);
    return board().wakes_at();
  }

  std::optional<Instant> poll(Instant now, Transmitter& line) override { return poll_ahead(now, now, line); }

  std::optional<Instant> poll_ahead(Instant now, Instant horizon, Transmitter& line) override {
    board().begin_turn(now, horizon);
    {
      const FirmwareCallScope call{std::exchange(is_starting_, false) ? FirmwareCall::kStart : FirmwareCall::kMain};
      fiber_.resume();
    }
    board().end_turn(line);
    return board().wakes_at();
  }

  // While it starts, its tables may not be there yet.
  int set_value(Cell cell, std::uint16_t value) override {
    return board().is_listening() ? FirmwareDevice::set_value(cell, value) : -1;
  }

  void visit_if_stuck(void (*errand)()) override {
    if (board().has_unread_bytes()) fiber_.visit(errand);
  }

 private:
  void start() override {
    fiber_.restart();
    is_starting_ = true;
  }

  bool is_starting_ = true;
  Fiber fiber_{[this] {
    entry_points().main(board().host());
    _exit(kMainReturnedStatus);
  }};
};

}  // namespace

void FirmwareDevice::power_up() {
  if (std::exchange(has_run_, true) && firmware_.restore_memory) firmware_.restore_memory();
  board_.power_up();
  start();
}

void FirmwareDevice::start() {
  board_.begin_turn(Instant{});
  const FirmwareCallScope call{FirmwareCall::kStart};
  entry_points().reset(board_.host());
}

int FirmwareDevice::set_value(Cell cell, std::uint16_t value) {
  const FirmwareCallScope call{FirmwareCall::kSet};
  return entry_points().set(code_of(read_function(cell.table)), cell.address.value, value);
}

std::unique_ptr<FirmwareDevice> make_firmware_device(Firmware firmware, LineSettings line, Unit unit) {
  switch (firmware.entry_points.style()) {
    case EntryPoints::Style::kInterrupts:
      return std::make_unique<InterruptFirmware>(std::move(firmware), line, unit);
    case EntryPoints::Style::kWholeFrames:
      return std::make_unique<WholeFrameFirmware>(std::move(firmware), line, unit);
    case EntryPoints::Style::kMainLoop:
      break;
  }
  return std::make_unique<MainLoopFirmware>(std::move(firmware), line, unit);
}

}  // namespace mbconform
