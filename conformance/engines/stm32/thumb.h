#pragma once

#include <bit>
#include <cstdint>

namespace mbconform {

// What the engine needs to know of a Thumb instruction. Unicorn counts no cycles, and does not say which instruction
// of a block has made an access. The patterns are those of the ARMv7-M Architecture Reference Manual, A5.
struct ThumbFacts {
  unsigned size = 2;
  unsigned accesses = 0;
  unsigned extra_cycles = 0;
  bool may_lower_the_stack = false;

  // By the Cortex-M3's manual, with no wait states.
  [[nodiscard]] constexpr unsigned cycles() const { return 1 + accesses + extra_cycles; }
};

constexpr ThumbFacts facts_of_narrow(unsigned code) {
  const auto is = [code](unsigned mask, unsigned pattern) { return (code & mask) == pattern; };
  const auto bits = [code](unsigned mask) { return static_cast<unsigned>(std::popcount(code & mask)); };
  if (is(0xF600, 0xB400)) return {2, bits(0x1FF), is(0xFF00, 0xBD00) ? 2U : 0U, !is(0x0800, 0x0800)};  // PUSH, POP
  if (is(0xF000, 0xC000)) return {2, bits(0xFF)};                                                      // LDM, STM
  if (code >= 0x4800 && code < 0xA000) return {2, 1};
  if (is(0xF800, 0xE000) || is(0xFF00, 0x4700)) return {2, 0, 2};  // B, BX, BLX
  if (is(0xF000, 0xD000) || is(0xF500, 0xB100)) return {2, 0, 2};  // They may not branch, but loops do.
  return {2, 0, 0, is(0xFF80, 0xB080) || is(0xFD87, 0x4485)};      // SUB SP; ADD or MOV to SP
}

constexpr ThumbFacts facts_of_wide(unsigned first, unsigned second) {
  const auto is = [first](unsigned mask, unsigned pattern) { return (first & mask) == pattern; };
  const bool is_on_the_stack = is(0x000F, 13);
  if (is(0xFE40, 0xE800)) return {4, static_cast<unsigned>(std::popcount(second)), 0, is_on_the_stack};  // LDM, STM
  if (is(0xFE40, 0xE840)) return {4, (first & 0x0120U) != 0 ? 2U : 1U, 0, is_on_the_stack};  // LDRD, STRD; LDREX, TBB
  if (is(0xFE00, 0xF800)) return {4, 1, 0, is_on_the_stack};
  if (is(0xFF20, 0xED00)) return {4, 1};  // VLDR, VSTR
  if (is(0xFE00, 0xEC00) && !is(0x01A0, 0))
    return {4, (second & 0xFFU) / ((second & 0x100U) != 0 ? 2 : 1), 0, is_on_the_stack};
  if (is(0xFFD0, 0xFB90)) return {4, 0, 5};                             // SDIV, UDIV
  if (is(0xF800, 0xF000) && (second & 0x8000U) != 0) return {4, 0, 2};  // Branches
  return {4, 0, 0, (second >> 8U & 0x0FU) == 13};
}

// `code` has at least four bytes.
constexpr ThumbFacts facts_at(const std::uint8_t* code) {
  const unsigned first = code[0] + 256U * code[1];
  return first >= 0xE800 ? facts_of_wide(first, code[2] + 256U * code[3]) : facts_of_narrow(first);
}

}  // namespace mbconform
