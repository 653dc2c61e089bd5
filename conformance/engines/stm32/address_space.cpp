#include "conformance/engines/stm32/address_space.h"

namespace mbconform {
namespace {

constexpr std::uint32_t kRamStart = 0x20000000;
constexpr std::uint32_t kRegistersStart = 0x40000000;
constexpr std::uint32_t kBitBandOffset = 0x02000000;

template <std::uint32_t Start>
bool map_registers(uc_engine* engine, Soc& soc, std::uint32_t size) {
  const uc_cb_mmio_read_t read = [](uc_engine*, std::uint64_t offset, unsigned width, void* own) -> std::uint64_t {
    return static_cast<Soc*>(own)->read(Start + static_cast<std::uint32_t>(offset), width);
  };
  const uc_cb_mmio_write_t write = [](uc_engine*, std::uint64_t offset, unsigned width, std::uint64_t value,
                                      void* own) {
    static_cast<Soc*>(own)->write(Start + static_cast<std::uint32_t>(offset), width, static_cast<std::uint32_t>(value));
  };
  return uc_mmio_map(engine, Start, size, read, &soc, write, &soc) == UC_ERR_OK;
}

// Each word of such a region stands for one bit. Writing it reads the whole register first.
template <std::uint32_t Start>
bool map_bit_band(uc_engine* engine, Soc& soc, std::uint32_t size) {
  static constexpr auto kAddressOf = [](std::uint64_t offset) {
    return Start + static_cast<std::uint32_t>(offset / 128 * 4);
  };
  const uc_cb_mmio_read_t read = [](uc_engine*, std::uint64_t offset, unsigned, void* own) -> std::uint64_t {
    Soc& chip = *static_cast<Soc*>(own);
    if (Start == kRamStart) return chip.ram[0][static_cast<std::size_t>(offset / 32)] >> (offset / 4 % 8) & 1;
    return chip.read(kAddressOf(offset), 4) >> (offset / 4 % 32) & 1U;
  };
  const uc_cb_mmio_write_t write = [](uc_engine*, std::uint64_t offset, unsigned, std::uint64_t value, void* own) {
    Soc& chip = *static_cast<Soc*>(own);
    const std::uint32_t bits = (value & 1U) != 0 ? ~0U : 0;
    if (Start != kRamStart)
      return chip.write(kAddressOf(offset), 4, merged(chip.read(kAddressOf(offset), 4), bits, 1U << (offset / 4 % 32)));
    std::uint8_t& byte = chip.ram[0][static_cast<std::size_t>(offset / 32)];
    byte = static_cast<std::uint8_t>(merged(byte, bits, 1U << (offset / 4 % 8)));
    chip.board.idle.disturb();
  };
  return uc_mmio_map(engine, Start + kBitBandOffset, 32 * std::size_t{size}, read, &soc, write, &soc) == UC_ERR_OK;
}

// It has the chip's id and calibration, which may be anything, and the size of the flash in KiB.
bool map_system_memory(uc_engine* engine, const Soc& soc) {
  constexpr MemoryRegion kSystemMemory{0x1FFF0000, 0x10000};
  std::vector<std::uint8_t> bytes(kSystemMemory.size);
  for (std::size_t index = 0; index < bytes.size(); ++index)
    bytes[index] = static_cast<std::uint8_t>(index % 2 == 0 ? index : 0x05);
  const std::size_t size_at = soc.is_f1() ? 0xF7E0 : 0x7A22;
  bytes[size_at] = static_cast<std::uint8_t>(soc.chip.flash.size >> 10U);
  bytes[size_at + 1] = static_cast<std::uint8_t>(soc.chip.flash.size >> 18U);
  return uc_mem_map(engine, kSystemMemory.start, kSystemMemory.size, UC_PROT_READ) == UC_ERR_OK &&
         uc_mem_write(engine, kSystemMemory.start, bytes.data(), bytes.size()) == UC_ERR_OK;
}

}  // namespace

bool map_address_space(uc_engine* engine, Soc& soc) {
  const auto map = [&](std::uint32_t start, std::vector<std::uint8_t>& bytes, std::uint32_t rights) {
    return bytes.empty() || uc_mem_map_ptr(engine, start, bytes.size(), rights, bytes.data()) == UC_ERR_OK;
  };
  bool is_mapped = map(soc.chip.flash.start, soc.flash, UC_PROT_ALL) && map_system_memory(engine, soc);
  // The flash is at address 0 too. Unicorn cannot have one memory at two places, so that is a copy.
  is_mapped = is_mapped && uc_mem_map(engine, 0, soc.flash.size(), UC_PROT_READ) == UC_ERR_OK &&
              uc_mem_write(engine, 0, soc.flash.data(), soc.flash.size()) == UC_ERR_OK;
  for (std::size_t index = 0; index < soc.ram.size(); ++index)
    is_mapped = is_mapped && map(soc.chip.ram[index].start, soc.ram[index], UC_PROT_ALL);
  return is_mapped && map_registers<kRegistersStart>(engine, soc, 0x80000) &&
         map_registers<0x50000000>(engine, soc, 0x80000) && map_registers<0xA0000000>(engine, soc, 0x2000) &&
         map_registers<0xE0000000>(engine, soc, 0x100000) && map_bit_band<kRegistersStart>(engine, soc, 0x80000) &&
         map_bit_band<kRamStart>(engine, soc, soc.chip.ram[0].size);
}

}  // namespace mbconform
