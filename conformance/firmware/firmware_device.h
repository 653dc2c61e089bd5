#pragma once

#include <memory>

#include "conformance/firmware/board.h"

namespace mbconform {

// Firmware in this process, as a device on a line. There is a kind for each style of adapter.
class FirmwareDevice : public LineDevice {
 public:
  void power_up() final;
  [[nodiscard]] bool takes_values() const final { return firmware_.entry_points.set != nullptr; }
  int set_value(Cell cell, std::uint16_t value) override;
  // If it has a main loop that leaves its bytes unread, calls `errand` from where that waits.
  virtual void visit_if_stuck(void (* /*errand*/)()) {}

  [[nodiscard]] const HostUse& host_use() const { return board_.use; }

 protected:
  FirmwareDevice(Firmware firmware, LineSettings line, Unit unit, Fiber* fiber = nullptr)
      : firmware_{std::move(firmware)}, board_{line, unit, fiber} {}

  // At power-up, once the memory has been restored.
  virtual void start();

  [[nodiscard]] const EntryPoints& entry_points() const { return firmware_.entry_points; }
  Board& board() { return board_; }

 private:
  Firmware firmware_;
  Board board_;
  bool has_run_ = false;
};

std::unique_ptr<FirmwareDevice> make_firmware_device(Firmware firmware, LineSettings line, Unit unit);

}  // namespace mbconform
