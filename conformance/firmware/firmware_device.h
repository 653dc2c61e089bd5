#pragma once

#include <atomic>

#include "conformance/firmware/entry_points.h"
#include "core/base/address.h"
#include "core/framing/frame.h"
#include "core/slave/line_device.h"

namespace mbconform {

// Firmware in this process, as a device on a line. For firmware that takes whole frames, it finds their ends.
class FirmwareDevice final : public LineDevice {
 public:
  FirmwareDevice(EntryPoints firmware, LineSettings line, Unit unit);
  FirmwareDevice(const FirmwareDevice&) = delete;
  FirmwareDevice& operator=(const FirmwareDevice&) = delete;

  [[nodiscard]] bool sees_timing() const override { return firmware_.takes_bytes(); }
  void power_up() override;
  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) override;
  std::optional<Instant> poll(Instant now, Transmitter& line) override;

  // Set whenever the firmware returns from a call, so that a watchdog can tell slow work from an endless loop.
  std::atomic<bool> has_returned = false;

 private:
  std::optional<Instant> collect(std::uint8_t byte, LineError error, Instant at, Transmitter& line);
  void hand_over_frame(Instant now, Transmitter& line);
  void flush(Instant now, Transmitter& line);

  EntryPoints firmware_;
  mbc_host host_;
  Duration frame_gap_;
  ByteBuffer<1024> outgoing_;
  WireBytes frame_;
  bool frame_is_damaged_ = false;
};

}  // namespace mbconform
