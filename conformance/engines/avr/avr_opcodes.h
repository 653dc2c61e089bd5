#pragma once

#include <cstdint>

namespace mbconform {

// What the engine must do about an instruction, besides having simavr carry it out.
enum class AvrDuty : std::uint8_t {
  kNone,
  kStore,
  kCheckTheStack,
  kFeedTheWatchdog,
  kSleep,
  kBadInstruction,
  kOutsideTheImage
};

// The patterns are those of the AVR Instruction Set Manual.
constexpr AvrDuty duty_of(unsigned opcode) {
  const auto is = [opcode](unsigned mask, unsigned pattern) { return (opcode & mask) == pattern; };
  const bool pushes = is(0xFE0F, 0x920F) || is(0xF000, 0xD000) || is(0xFE0E, 0x940E) || is(0xFFEF, 0x9509);
  // The low byte of the stack pointer is written last.
  if (pushes || is(0xFE0F, 0xBE0D)) return AvrDuty::kCheckTheStack;
  if (is(0xFE00, 0x9200) || is(0xD200, 0x8200)) return AvrDuty::kStore;
  if (opcode == 0x95A8) return AvrDuty::kFeedTheWatchdog;
  if (opcode == 0x9588) return AvrDuty::kSleep;
  const bool is_reserved = (opcode > 0 && opcode < 0x100) || is(0xF808, 0xF808);
  return is_reserved ? AvrDuty::kBadInstruction : AvrDuty::kNone;
}

// Where ST, STD or STS writes. `registers` are R0 to R31.
constexpr unsigned store_address(unsigned opcode, unsigned next_word, const std::uint8_t* registers) {
  const auto pointer = [&](unsigned low) { return registers[low] + 256U * registers[low + 1]; };
  if ((opcode & 0xD200U) == 0x8200) {
    const unsigned displacement = (opcode >> 8U & 0x20U) | (opcode >> 7U & 0x18U) | (opcode & 7U);
    return pointer((opcode & 8U) != 0 ? 28 : 30) + displacement;
  }
  const unsigned form = opcode & 0x0FU;
  if (form == 0) return next_word;
  const unsigned own = pointer(form >= 0x0C ? 26 : (form >= 8 ? 28 : 30));
  return ((form & 3U) == 2 ? own - 1 : own) & 0xFFFFU;
}

// SBI and CBI name one bit. Any other write names them all.
constexpr std::uint8_t bits_named_by(unsigned opcode) {
  return static_cast<std::uint8_t>((opcode & 0xFD00U) == 0x9800 ? 1U << (opcode & 7U) : 0xFFU);
}

}  // namespace mbconform
