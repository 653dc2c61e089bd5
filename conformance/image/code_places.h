#pragma once

#include "conformance/firmware/process/source_lines.h"
#include "conformance/image/chip_file.h"
#include "conformance/link/link.h"

namespace mbconform {

// Puts what a chip did into words, with the place in the image's source.
class CodePlaces {
 public:
  // `elf_path` is empty for Intel HEX.
  CodePlaces(const Chip& chip, const std::string& elf_path)
      : chip_{chip}, source_{elf_path}, is_elf_{!elf_path.empty()} {}

  // "PC 0x08000214, in poll at slave.c:31".
  std::string text_of(std::uint32_t pc);
  Crash crash_of(const ChipStop& stop);
  // "0x40012400 of ADC1".
  [[nodiscard]] std::string register_text(std::uint32_t address) const;

 private:
  [[nodiscard]] std::string address_text(std::uint32_t address) const;
  [[nodiscard]] std::string detail_of(const ChipStop& stop) const;
  std::vector<SourceLine> lines_at(std::uint32_t pc);

  const Chip& chip_;
  SourceLines source_;
  bool is_elf_;
};

}  // namespace mbconform
