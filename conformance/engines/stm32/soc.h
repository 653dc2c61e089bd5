#pragma once

#include <memory>

#include "conformance/engines/stm32/nvic.h"

namespace mbconform {

// What a UART asks a DMA controller for.
class DmaController {
 public:
  virtual ~DmaController() = default;
  // Moves one item, if a stream is set up for that register and direction. Returns whether it did.
  virtual bool serve(std::uint32_t register_address, bool is_to_memory) = 0;
};

// An STM32's memories and peripherals, by address.
class Soc {
 public:
  Soc(Board& given, std::vector<std::uint8_t> image);

  Board& board;
  const ChipSpec& chip;
  Nvic nvic;
  ClockTree clocks;
  std::vector<std::uint8_t> flash;
  std::array<std::vector<std::uint8_t>, 3> ram;
  std::uint32_t vector_table;
  bool sleeps_on_exit = false;
  bool is_flash_writable = false;
  std::vector<DmaController*> dma_controllers;
  std::vector<std::function<void()>> dma_clients;  // Each is called when a stream has been set up.

  [[nodiscard]] bool is_f1() const { return chip.family == ChipFamily::kStm32F1; }

  // Null unless all of it is RAM, or else flash that is only read.
  [[nodiscard]] std::uint8_t* memory_at(std::uint32_t address, std::size_t size, bool is_a_write);
  // Of a register, with up to 4 bytes.
  std::uint32_t read(std::uint32_t address, unsigned size);
  void write(std::uint32_t address, unsigned size, std::uint32_t value);
  [[nodiscard]] bool has_used_external_memory() const { return has_used_external_memory_; }

  // For the RCC. `bit` is the peripheral's place in the registers that enable and reset those of its bus.
  enum class Bus : std::uint8_t { kApb1, kApb2, kAhb1 };
  void set_clock_gates(Bus bus, std::uint32_t enabled) { gates_[static_cast<std::size_t>(bus)] = enabled; }
  void reset_peripherals(Bus bus, std::uint32_t which);
  void set_clocks(const ClockTree& tree);

 private:
  struct Block {
    MemoryRegion registers;
    std::unique_ptr<Peripheral> model;
    std::optional<std::pair<Bus, unsigned>> gate;
  };

  void add(MemoryRegion registers, std::unique_ptr<Peripheral> model, bool is_gated);
  [[nodiscard]] Block* block_at(std::uint32_t address);
  [[nodiscard]] bool is_clocked(const Block& block) const;

  std::vector<Block> blocks_;
  Block* last_block_ = nullptr;
  std::array<std::uint32_t, 3> gates_{};
  std::map<std::uint32_t, std::uint32_t> plain_registers_;
  bool has_used_external_memory_ = false;
};

std::unique_ptr<Peripheral> make_system_control(Soc& soc);
std::unique_ptr<Peripheral> make_cycle_counter(Soc& soc);
std::unique_ptr<Peripheral> make_rcc(Soc& soc);
std::unique_ptr<Peripheral> make_power_control(Soc& soc);
std::unique_ptr<Peripheral> make_flash_interface(Soc& soc);
std::unique_ptr<Peripheral> make_independent_watchdog(Soc& soc);
std::unique_ptr<Peripheral> make_gpio(Soc& soc, std::size_t index);
std::unique_ptr<Peripheral> make_usart(Soc& soc, std::size_t index);
std::unique_ptr<Peripheral> make_timer(Soc& soc, std::size_t index);
std::unique_ptr<Peripheral> make_dma(Soc& soc, std::size_t index);

}  // namespace mbconform
