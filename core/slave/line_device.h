#pragma once

#include <optional>

#include "core/base/address.h"
#include "core/base/bytes.h"
#include "core/framing/line.h"

namespace mbconform {

class Transmitter {
 public:
  virtual ~Transmitter() = default;
  // Sends `bytes` without gaps from `start`, which is now or later.
  virtual void transmit(Bytes bytes, Instant start) = 0;
};

// A slave as its UART and its timer see the world.
class LineDevice {
 public:
  virtual ~LineDevice() = default;
  // Otherwise something else cuts frames for it, and gaps and line errors show nothing of the device.
  [[nodiscard]] virtual bool sees_timing() const { return true; }
  virtual void power_up() = 0;
  // Sets its line, as from the next power-up. Returns whether it can.
  virtual bool set_line(LineSettings /*line*/) { return false; }
  // Its connection has been closed, and a new one made.
  virtual void hang_up() {}
  // `at` is the end of the stop bit. Returns when poll() is next due, if ever.
  virtual std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) = 0;
  // A faster way to give it the rest of a frame: sound bytes that follow the last one, one in each `character` up to
  // `end`. Returns when poll() is next due; or nothing if it has not taken them, and must get them one by one.
  virtual std::optional<Instant> receive_rest(Bytes /*bytes*/, Duration /*character*/, Instant /*end*/) {
    return std::nullopt;
  }
  virtual std::optional<Instant> poll(Instant now, Transmitter& line) = 0;
  // The same, with the promise that no byte arrives up to `horizon`. A device that runs all the time may run on until
  // then, or until the end of what it transmits.
  virtual std::optional<Instant> poll_ahead(Instant now, Instant /*horizon*/, Transmitter& line) {
    return poll(now, line);
  }
  // Whether it can be given values that no master can write.
  [[nodiscard]] virtual bool takes_values() const { return false; }
  // Gives it one. Returns its own code for how that went.
  virtual int set_value(Cell /*cell*/, std::uint16_t /*value*/) { return -1; }
};

}  // namespace mbconform
