#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "conformance/link/chip_fault.h"
#include "core/base/address.h"
#include "core/framing/frame.h"

namespace mbconform {

// The port cannot be opened, or has gone. This is never the device's fault, and the exit status is 3.
class LinkError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Someone else is sending, so no reply can be trusted to be ours.
class BusIsShared : public LinkError {
 public:
  using LinkError::LinkError;
};

// When some received bytes were on the line, as far as the link can tell.
struct Arrival {
  Instant start;
  Instant end;
};

// A fuzzer gets through centuries of virtual time. A power cycle after this starts the clock again, before it
// overflows.
inline constexpr Instant kLatestPowerUp{std::chrono::years{200}};

// How the device's program ended.
struct Crash {
  enum class Kind : std::uint8_t {
    kAborted,  // By a signal, or by a sanitizer.
    kHalted,   // It exited, or it is stuck.
  };
  Kind kind;
  std::string how;       // As in "crashed with SIGSEGV (Segmentation fault)".
  std::string ending;    // Of its process, in such words, where `how` says more. Baselines hold these.
  std::string place;     // In its code. It is equal for crashes at one line, and empty if that is not known.
  std::string function;  // That the place is in.
  bool is_found_by_a_sanitizer = false;
};

struct AdapterFault {
  std::string advice;
  bool explains_its_crashes = false;
};

// What carries the bytes, which settles what could have damaged them.
enum class Medium : std::uint8_t { kSerialPort, kPseudoTerminal, kNetwork };

// How the other side ended a connection.
enum class Closing : std::uint8_t { kClosed, kReset };

// A serial line or a connection, and its clock.
class Link {
 public:
  virtual ~Link() = default;

  // Whether every time is exact, nothing is ever lost or damaged, and send() can inject errors.
  [[nodiscard]] virtual bool has_virtual_time() const { return false; }
  // Whether the device's own timers and its handling of line errors can be tested.
  [[nodiscard]] virtual bool shows_timing() const { return false; }
  [[nodiscard]] virtual Instant now() const = 0;
  // When the device's clock would have begun, had it run with the link's.
  [[nodiscard]] virtual Instant powered_at() const { return {}; }
  // Where the link can tell. A power cycle clears it.
  [[nodiscard]] virtual std::optional<Crash> crash() const { return {}; }
  // How long it may take to answer after it is started, where that is more than any device is given.
  [[nodiscard]] virtual Duration boot_time() const { return {}; }
  // Returns when the last byte will have left, which may be after now(). `error` damages one of the bytes.
  virtual Instant send(Bytes bytes, LineError error) = 0;
  // Appends the next bytes to `into`, if any begin by `deadline`. What does not fit is lost.
  virtual std::optional<Arrival> receive(WireBytes& into, Instant deadline) = 0;
  // How far off its times may be, where the link can tell.
  [[nodiscard]] virtual Duration resolution() const { return {}; }
  // How many bytes that follow each other without a pause may be collected before receive() gets any of them.
  [[nodiscard]] virtual int largest_batch() const { return 0; }
  [[nodiscard]] virtual Medium medium() const { return Medium::kSerialPort; }
  // Once the other side has ended the connection, and until a new one is made. receive() returns when it happens.
  [[nodiscard]] virtual std::optional<Closing> closing() const { return std::nullopt; }
  // Closes the port or the connection, and tries for a few seconds to open it again.
  virtual bool reconnect() { return false; }
  // The number of the connection in use. They are counted from 1, as they are made.
  [[nodiscard]] virtual std::size_t connections() const { return 1; }
  // Makes one more connection and uses it, but leaves the present one open. Returns whether it could.
  virtual bool connect_again() { return false; }
  // Uses a connection that was left open, and leaves the present one open.
  virtual void switch_to(std::size_t /*connection*/) {}
  // Closes a connection that was left open.
  virtual void disconnect(std::size_t /*connection*/) {}
  // On virtual time: restarts the device with these settings. Returns whether it could.
  virtual bool change_line(LineSettings /*line*/) { return false; }
  // Restarts the device, where the link can.
  virtual bool power_cycle() { return false; }
  // The same, by the quickest means, which may leave some of the device's state.
  virtual bool reset_device() { return power_cycle(); }
  // On virtual time: makes the device's clock jump, as if it had been idle that long. The link's own does not move.
  virtual void age_device(Duration /*time*/) {}
  // Why the device cannot follow such a jump, or nothing.
  [[nodiscard]] virtual std::string clock_jump_obstacle() const { return {}; }
  // Whether the device can be given values that no master can write.
  [[nodiscard]] virtual bool takes_values() const { return false; }
  // Gives it those from `first` on. Returns its own code for each, or fewer if it has crashed.
  virtual std::vector<int> set_values(Cell /*first*/, std::span<const std::uint16_t> /*values*/) { return {}; }
  // For a device that answers nothing: where its main loop is, if that has stopped reading the line. As in ", in f at
  // a.c:3".
  virtual std::string where_it_is_stuck() { return {}; }
  // For firmware that has not answered yet: what its adapter has done wrong, if the link has seen that.
  [[nodiscard]] virtual std::optional<AdapterFault> adapter_fault() const { return std::nullopt; }
  // For an emulated chip: whether it is watched for that, and the first time that it broke it since the last call.
  [[nodiscard]] virtual bool can_show(ChipRule /*rule*/) const { return false; }
  virtual std::optional<ChipFault> take_chip_fault(ChipRule /*rule*/) { return std::nullopt; }
};

}  // namespace mbconform
