#pragma once

#include "conformance/firmware/busy_wait_pace.h"
#include "conformance/firmware/fiber.h"
#include "conformance/firmware/firmware.h"
#include "core/slave/line_device.h"

namespace mbconform {

// What a firmware has been seen to do with its host. It shows where an adapter is wrong.
struct HostUse {
  bool has_listened = false;  // It has called read_byte.

  bool has_given_a_deadline = false;
  bool has_transmitted = false;
  std::optional<LineSettings> own_line;  // From use_line.

  void add(const HostUse& more) {
    has_listened = has_listened || more.has_listened;
    has_given_a_deadline = has_given_a_deadline || more.has_given_a_deadline;
    has_transmitted = has_transmitted || more.has_transmitted;
    if (more.own_line) own_line = more.own_line;
  }
};

// 142 years, which an Instant can still hold.
inline constexpr std::uint64_t kNeverInMicroseconds = std::uint64_t{1} << 52U;

// The clock and the UART behind mbc_host. None of the calls that a firmware makes allocates memory.
class Board {
 public:
  // With a `fiber`, a call that has to wait yields. Without one, it only moves the clock on.
  Board(LineSettings line, Unit unit, Fiber* fiber);
  Board(const Board&) = delete;
  Board& operator=(const Board&) = delete;

  [[nodiscard]] const mbc_host* host() const { return &host_; }
  void power_up();

  // Before the firmware runs. No byte arrives up to `horizon`.
  void begin_turn(Instant now, Instant horizon = Instant::max());
  // After it has run: puts what it has transmitted on the line.
  void end_turn(Transmitter& line);
  [[nodiscard]] std::uint64_t microseconds() const {
    return static_cast<std::uint64_t>(clock_.time_since_epoch() / 1us);
  }

  // Keeps a byte for read_byte.
  void queue(std::uint8_t byte, LineError error, Instant at);
  // The firmware is handed a byte. Until the first, nobody listens to what it transmits, such as a banner.
  void note_byte_taken();
  void transmit(Bytes bytes);
  [[nodiscard]] bool is_listening() const { return receiver_is_on_; }
  [[nodiscard]] bool has_unread_bytes() const { return taken_ != queued_; }
  // When a firmware that has yielded is to go on, if ever.
  [[nodiscard]] std::optional<Instant> wakes_at() const { return wakes_at_; }

  HostUse use;

 private:
  struct Burst {
    Instant start;
    std::size_t end;  // In `outgoing_`.
  };

  std::uint64_t look_at_the_clock();
  void sleep(std::uint64_t duration_us);
  int read_byte(std::uint64_t timeout_us);
  void use_line(std::uint32_t baud, std::uint8_t parity, std::uint8_t stop_bits);
  // With nothing for `end`, it waits for ever.
  void wait_until(std::optional<Instant> end, bool stops_at_a_byte);
  [[nodiscard]] std::optional<Instant> after(std::uint64_t duration_us) const;
  [[nodiscard]] Duration quiet_time() const;

  mbc_host host_;
  LineSettings line_;
  Duration character_;
  Fiber* fiber_;
  BusyWaitPace pace_;

  Instant clock_;
  Instant horizon_;
  std::optional<Instant> wakes_at_;
  bool wakes_at_a_byte_ = false;
  Instant last_byte_at_;

  bool receiver_is_on_ = false;
  std::array<std::uint16_t, 2048> incoming_{};
  std::size_t queued_ = 0;  // These two only count up.
  std::size_t taken_ = 0;

  bool is_heard_ = false;
  Instant sent_until_;
  ByteBuffer<1024> outgoing_;
  std::array<Burst, 64> bursts_{};
  std::size_t burst_count_ = 0;
};

}  // namespace mbconform
