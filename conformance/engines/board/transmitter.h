#pragma once

#include "conformance/engines/board/board.h"

namespace mbconform {

// A UART's data register and shift register.
class UartTransmitter {
 public:
  // `on_change` is told whether the last stop bit has just gone.
  UartTransmitter(Board& board, const Uart& uart, std::function<void(bool)> on_change)
      : board_{board},
        uart_{uart},
        on_change_{std::move(on_change)},
        done_{board.timeline.add_alarm([this] { shift(); })} {}

  [[nodiscard]] bool has_room() const { return !waiting_; }
  void write(std::uint8_t byte) {
    waiting_ = byte;
    if (done_.due() == kNever) done_.set(board_.now());
  }
  // Holds the line idle for the time of a character.
  void send_idle_frame() {
    if (done_.due() == kNever) done_.set(board_.now() + character_time());
  }
  [[nodiscard]] Picos character_time() const { return period_of(uart_.format().baud / uart_.format().bits()); }

 private:
  void shift() {
    const bool was_sending = std::exchange(is_sending_, waiting_.has_value());
    if (const auto byte = std::exchange(waiting_, std::nullopt)) {
      done_.set(board_.now() + std::max<Picos>(character_time(), 1us));
      board_.transmit(uart_, *byte, done_.due());
    }
    on_change_(was_sending && !is_sending_);
  }

  Board& board_;
  const Uart& uart_;
  std::function<void(bool)> on_change_;
  Timeline::Alarm& done_;
  std::optional<std::uint8_t> waiting_;
  bool is_sending_ = false;
};

}  // namespace mbconform
