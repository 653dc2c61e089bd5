// The ARMv7-M Architecture Reference Manual, B1.5.6 to B1.5.8. The FPU's registers are stacked at once, not lazily,
// which a program cannot tell apart.

#include "conformance/engines/stm32/cortex_core.h"

#include <cstring>

namespace mbconform {
namespace {

constexpr std::array kStackedRegisters{UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                                       UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR};
constexpr std::size_t kPcSlot = 6;
constexpr std::size_t kStatusSlot = 7;
constexpr std::size_t kFirstFloatSlot = 8;
constexpr int kStackedFloats = 16;
using StackFrame = std::array<std::uint32_t, 26>;

constexpr std::uint32_t kItBits = 0x0600FC00;
constexpr std::uint32_t kThumbBit = 1U << 24U;
constexpr std::uint32_t kPaddedBit = 1U << 9U;
// Of CONTROL.
constexpr std::uint32_t kUnprivileged = 1;
constexpr std::uint32_t kProcessStack = 2;
constexpr std::uint32_t kUsesFloats = 4;

constexpr std::uint32_t frame_size(bool has_floats) { return has_floats ? sizeof(StackFrame) : 4 * kFirstFloatSlot; }

}  // namespace

std::uint32_t CortexCore::get(int name) const {
  std::uint64_t value = 0;
  uc_reg_read(engine_, name, &value);
  return static_cast<std::uint32_t>(value);
}

void CortexCore::set(int name, std::uint32_t value) const {
  const std::uint64_t wide = value;
  uc_reg_write(engine_, name, &wide);
}

Nvic::Masks CortexCore::masks() const {
  return {get(UC_ARM_REG_PRIMASK) != 0 || get(UC_ARM_REG_FAULTMASK) != 0, get(UC_ARM_REG_BASEPRI)};
}

// Unicorn's xPSR hides the IT bits, as the MRS instruction does.
bool CortexCore::is_inside_an_it_block() const { return (get(UC_ARM_REG_CPSR) & kItBits) != 0; }

std::uint32_t CortexCore::vector(unsigned number) const {
  // The flash is at address 0 too.
  const std::uint32_t table =
      soc_.vector_table < soc_.chip.flash.size ? soc_.chip.flash.start + soc_.vector_table : soc_.vector_table;
  std::uint32_t word = 0;
  if (const std::uint8_t* bytes = soc_.memory_at(table + 4 * number, 4, false)) std::memcpy(&word, bytes, 4);
  return word;
}

void CortexCore::set_status(std::uint32_t xpsr) const { set(UC_ARM_REG_XPSR_NZCVQG, xpsr); }

std::optional<std::uint32_t> CortexCore::enter(unsigned number, std::uint32_t resume) {
  const std::uint32_t control = get(UC_ARM_REG_CONTROL);
  const bool is_from_a_handler = soc_.nvic.running() != 0;
  const bool has_floats = (control & kUsesFloats) != 0;
  const std::uint32_t top = get(UC_ARM_REG_SP);
  const std::uint32_t bottom = (top - frame_size(has_floats)) & ~7U;
  std::uint8_t* stack = soc_.memory_at(bottom, frame_size(has_floats), true);
  if (stack == nullptr) {
    soc_.board.stop(ChipStop::Kind::kStackOverflow, resume, bottom);
    return std::nullopt;
  }
  const std::uint32_t handler = vector(number);
  if (handler % 2 == 0 || soc_.memory_at(handler - 1, 2, false) == nullptr) {
    soc_.board.stop(ChipStop::Kind::kUnhandledInterrupt, resume, number);
    return std::nullopt;
  }
  StackFrame frame{};
  std::transform(kStackedRegisters.begin(), kStackedRegisters.end(), frame.begin(),
                 [&](int name) { return get(name); });
  frame[kPcSlot] = resume;
  frame[kStatusSlot] = (get(UC_ARM_REG_XPSR) & 0xF80F01FFU) | kThumbBit | ((top & 4U) != 0 ? kPaddedBit : 0);
  for (int index = 0; has_floats && index <= kStackedFloats; ++index) {
    frame[kFirstFloatSlot + static_cast<std::size_t>(index)] =
        get(index < kStackedFloats ? UC_ARM_REG_S0 + index : UC_ARM_REG_FPSCR);
  }
  std::memcpy(stack, frame.data(), frame_size(has_floats));
  set(UC_ARM_REG_SP, bottom);
  const bool is_from_the_process_stack = !is_from_a_handler && (control & kProcessStack) != 0;
  set(UC_ARM_REG_LR,
      0xFFFFFFE1 | (has_floats ? 0 : 0x10U) | (is_from_a_handler ? 0 : 8U) | (is_from_the_process_stack ? 4U : 0));
  // This switches to the main stack too.
  set_status(kThumbBit | number);
  if (has_floats) set(UC_ARM_REG_CONTROL, control & ~kUsesFloats);
  // Writing the flags is what makes Unicorn take in the new mode.
  set(UC_ARM_REG_APSR_NZCV, 0);
  soc_.nvic.enter(number);
  return handler - 1;
}

std::optional<std::uint32_t> CortexCore::leave(std::uint32_t return_code) {
  const bool has_floats = !has_bit(return_code, 4);
  const bool is_to_the_process_stack = has_bit(return_code, 2);
  const std::uint32_t bottom = get(is_to_the_process_stack ? UC_ARM_REG_PSP : UC_ARM_REG_SP);
  const std::uint8_t* stack = soc_.memory_at(bottom, frame_size(has_floats), true);
  StackFrame frame{};
  if (stack != nullptr) std::memcpy(frame.data(), stack, frame_size(has_floats));
  soc_.nvic.leave();
  if ((frame[kStatusSlot] & kThumbBit) == 0 || has_bit(return_code, 3) != (soc_.nvic.running() == 0)) {
    soc_.board.stop(ChipStop::Kind::kHardFault);
    return std::nullopt;
  }
  for (std::size_t index = 0; index < kStackedRegisters.size(); ++index) set(kStackedRegisters[index], frame[index]);
  for (int index = 0; has_floats && index <= kStackedFloats; ++index) {
    set(index < kStackedFloats ? UC_ARM_REG_S0 + index : UC_ARM_REG_FPSCR,
        frame[kFirstFloatSlot + static_cast<std::size_t>(index)]);
  }
  const std::uint32_t control = get(UC_ARM_REG_CONTROL);
  // Only privileged code in thread mode can choose its stack.
  if ((control & kUnprivileged) != 0) set(UC_ARM_REG_CONTROL, control & ~kUnprivileged);
  if (get(UC_ARM_REG_FAULTMASK) != 0) set(UC_ARM_REG_FAULTMASK, 0);
  set_status((frame[kStatusSlot] & 0xF80F0000U) | kThumbBit | soc_.nvic.running());
  const std::uint32_t stack_choice =
      soc_.nvic.running() != 0 ? control & kProcessStack : (is_to_the_process_stack ? kProcessStack : 0);
  set(UC_ARM_REG_CONTROL, (control & kUnprivileged) | stack_choice | (has_floats ? kUsesFloats : 0));
  set(UC_ARM_REG_SP, bottom + frame_size(has_floats) + ((frame[kStatusSlot] & kPaddedBit) != 0 ? 4 : 0));
  set(UC_ARM_REG_APSR_NZCV, frame[kStatusSlot]);
  return frame[kPcSlot] & ~1U;
}

}  // namespace mbconform
