#pragma once

#include <tuple>

#include "core/framing/ascii_framer.h"
#include "core/framing/mbap.h"
#include "core/framing/rtu_framer.h"

namespace mbconform {

// The framer of one line or connection, in whichever mode.
class Receiver {
 public:
  Receiver(Mode mode, LineTiming timing, AsciiRules rules) : mode_{mode}, rtu_{timing}, ascii_{rules} {}

  [[nodiscard]] Mode mode() const { return mode_; }
  [[nodiscard]] std::optional<FrameEvent> on_byte(std::uint8_t byte, Instant at, LineError error) {
    if (mode_ == Mode::kRtu) return rtu_.on_byte(byte, at, error);
    return mode_ == Mode::kAscii ? ascii_.on_byte(byte, at, error) : mbap_.on_byte(byte);
  }
  // For bytes that follow the last one without a pause, so that they end no frame.
  void continue_rtu_frame(Bytes bytes, Instant end) { std::ignore = rtu_.on_bytes(bytes, end); }
  [[nodiscard]] std::optional<FrameEvent> on_idle(Instant now) {
    return mode_ == Mode::kRtu ? rtu_.on_idle(now) : ascii_.on_idle(now);
  }
  [[nodiscard]] std::optional<Instant> deadline() const {
    return mode_ == Mode::kRtu ? rtu_.deadline() : ascii_.deadline();
  }
  [[nodiscard]] std::uint16_t transaction() const { return mbap_.transaction(); }
  void set_delimiter(std::uint8_t delimiter) { ascii_.set_delimiter(delimiter); }

 private:
  Mode mode_;
  RtuFramer rtu_;
  AsciiFramer ascii_;
  MbapFramer mbap_;
};

}  // namespace mbconform
