#pragma once

#include <unicorn/unicorn.h>

#include "conformance/engines/stm32/soc.h"

namespace mbconform {

// A Cortex-M's registers, and how it enters and leaves an exception, which Unicorn leaves to us.
class CortexCore {
 public:
  CortexCore(uc_engine* engine, Soc& soc) : engine_{engine}, soc_{soc} {}

  [[nodiscard]] std::uint32_t get(int name) const;
  void set(int name, std::uint32_t value) const;

  [[nodiscard]] Nvic::Masks masks() const;
  [[nodiscard]] bool is_inside_an_it_block() const;
  // Zero if the table lies in no memory.
  [[nodiscard]] std::uint32_t vector(unsigned number) const;

  // These return where to go on. If that is nowhere, they have stopped the board.
  std::optional<std::uint32_t> enter(unsigned number, std::uint32_t resume);
  std::optional<std::uint32_t> leave(std::uint32_t return_code);

 private:
  void set_status(std::uint32_t xpsr) const;

  uc_engine* engine_;
  Soc& soc_;
};

}  // namespace mbconform
