#pragma once

#include "conformance/image/boot.h"
#include "conformance/image/image_file.h"
#include "conformance/image/line_watch.h"

namespace mbconform {

struct ImageOptions {
  std::string path;
  Chip chip;  // With the user's clock, if there is one.
  bool is_clock_stated = false;
  std::optional<std::string> uart;
  std::optional<std::string> driver_pin;
  StatedLine line;
  Unit unit;
};

// A virtual line to an image on an emulated chip. Once the chip has stopped, the line is silent, and crash() says why.
class ImageLink final : public Link {
 public:
  // Boots it. Throws an InputError or a LinkError.
  explicit ImageLink(ImageOptions options);

  [[nodiscard]] bool has_virtual_time() const override { return true; }
  [[nodiscard]] bool shows_timing() const override { return true; }
  [[nodiscard]] Instant now() const override { return powered_at_ + uptime_.time_since_epoch(); }
  [[nodiscard]] Instant powered_at() const override { return powered_at_; }
  [[nodiscard]] std::optional<Crash> crash() const override { return crash_; }
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  bool power_cycle() override;
  [[nodiscard]] std::string clock_jump_obstacle() const override;
  std::string where_it_is_stuck() override;
  [[nodiscard]] std::optional<AdapterFault> adapter_fault() const override;
  [[nodiscard]] bool can_show(ChipRule rule) const override;
  std::optional<ChipFault> take_chip_fault(ChipRule rule) override;

  [[nodiscard]] LineSettings line() const { return uart_.line; }
  // What the report should say of the chip.
  [[nodiscard]] std::vector<std::string> notes() const;
  // Why the firmware's failures may be the model's, or nothing.
  [[nodiscard]] const std::string& model_gap() const { return model_gap_; }

 private:
  ImageLink(ImageOptions& options, const ImageContents& contents);
  EngineProcess start_engine(const ImageContents& contents) const;
  void refuse_an_unstated_clock() const;
  std::optional<EngineReport> carry_out(EngineOrder order, EngineOrder::Kind kind);
  void see(std::span<const ChipEvent> events);
  [[nodiscard]] bool is_a_frame_for_it(Bytes bytes) const;
  [[nodiscard]] bool has_asked_for_a_restart() const;

  ImageOptions options_;
  CodePlaces places_;
  EngineProcess engine_;
  BootedChip booted_;
  UartJudgement uart_;
  LineWatch watch_;
  Instant powered_at_;
  Instant uptime_;
  Instant quiet_since_;
  std::optional<EngineOrder> unsent_;  // It goes with the next order to listen.
  WireBytes last_request_;
  std::optional<Crash> crash_;
  std::uint32_t pc_ = 0;
  std::vector<ChipEvent> events_;
  std::vector<ChipEvent> touches_;  // One for each address.
  std::string model_gap_;
};

}  // namespace mbconform
