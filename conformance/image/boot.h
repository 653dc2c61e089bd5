#pragma once

#include "conformance/image/code_places.h"
#include "conformance/image/engine_process.h"
#include "conformance/image/uart_settings.h"

namespace mbconform {

struct BootRequest {
  std::optional<std::uint8_t> uart;
  Unit unit;
  Mode mode = Mode::kRtu;
};

// The chip, once it is ready for requests. Each power cycle returns to this.
struct BootedChip {
  UartState uart;
  EngineReport state;
  std::vector<ChipEvent> events;  // Until then.
};

// Runs the image until one of its UARTs answers, and has the engine keep that state. If none does, the one that is
// listening is taken. Throws a LinkError if there is not just one.
BootedChip boot(EngineProcess& engine, const Chip& chip, CodePlaces& places, const BootRequest& request);

// "the firmware waited on the register ...", or nothing if the events have no wait.
std::string wait_text(std::span<const ChipEvent> events, CodePlaces& places);
// "ADC1, I2C1".
std::string touched_text(std::span<const ChipEvent> events, const Chip& chip);

}  // namespace mbconform
