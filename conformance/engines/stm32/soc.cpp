#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

constexpr std::uint32_t kBlockSize = 0x400;
constexpr MemoryRegion kApb1{0x40000000, 0x8000};
constexpr MemoryRegion kApb2{0x40010000, 0x8000};
constexpr MemoryRegion kAhb1{0x40020000, 0x3000};
constexpr MemoryRegion kMemoryController{0xA0000000, 0x1000};

std::unique_ptr<Peripheral> make_model(Soc& soc, std::size_t index) {
  switch (soc.chip.peripherals[index].model) {
    case PeripheralModel::kUart:
      return make_usart(soc, index);
    case PeripheralModel::kTimer:
      return make_timer(soc, index);
    case PeripheralModel::kGpio:
      return make_gpio(soc, index);
    case PeripheralModel::kDma:
      return make_dma(soc, index);
    case PeripheralModel::kWatchdog:
      return make_independent_watchdog(soc);
    case PeripheralModel::kClocks:
      return make_rcc(soc);
    case PeripheralModel::kPower:
      return make_power_control(soc);
    case PeripheralModel::kFlash:
      return make_flash_interface(soc);
    default:
      return nullptr;
  }
}

constexpr std::uint32_t mask_of(unsigned size) { return size >= 4 ? ~0U : (1U << (8 * size)) - 1; }

}  // namespace

Soc::Soc(Board& given, std::vector<std::uint8_t> image)
    : board{given}, chip{given.setup.chip}, flash{std::move(image)}, vector_table{given.setup.code.start} {
  for (std::size_t index = 0; index < ram.size(); ++index) ram[index].resize(chip.ram[index].size);
  blocks_.reserve(chip.peripheral_count + 2);
  add({0xE000E000, 0x1000}, make_system_control(*this), false);
  add({0xE0001000, 0x1000}, make_cycle_counter(*this), false);
  for (std::size_t index = 0; index < chip.peripheral_count; ++index) {
    const PeripheralSpec& spec = chip.peripherals[index];
    add(spec.registers, make_model(*this, index),
        spec.model == PeripheralModel::kUart || spec.model == PeripheralModel::kTimer ||
            spec.model == PeripheralModel::kGpio);
  }
  set_clocks(clocks);
}

// On these buses, a peripheral's bit follows from its address.
void Soc::add(MemoryRegion registers, std::unique_ptr<Peripheral> model, bool is_gated) {
  Block& block = blocks_.emplace_back(Block{registers, std::move(model)});
  for (const auto& [bus, region] : {std::pair{Bus::kApb1, kApb1}, {Bus::kApb2, kApb2}, {Bus::kAhb1, kAhb1}}) {
    if (is_gated && region.contains(registers.start)) block.gate = {bus, (registers.start - region.start) / kBlockSize};
  }
}

Soc::Block* Soc::block_at(std::uint32_t address) {
  if (last_block_ != nullptr && last_block_->registers.contains(address)) return last_block_;
  const auto found = std::find_if(blocks_.begin(), blocks_.end(),
                                  [&](const Block& block) { return block.registers.contains(address); });
  return last_block_ = found != blocks_.end() ? &*found : nullptr;
}

bool Soc::is_clocked(const Block& block) const {
  return !block.gate || has_bit(gates_[static_cast<std::size_t>(block.gate->first)], block.gate->second);
}

std::uint8_t* Soc::memory_at(std::uint32_t address, std::size_t size, bool is_a_write) {
  const auto holds = [&](MemoryRegion region) { return region.contains(address) && size <= region.end() - address; };
  for (std::size_t index = 0; index < ram.size(); ++index) {
    if (holds(chip.ram[index])) return &ram[index][address - chip.ram[index].start];
  }
  return !is_a_write && holds(chip.flash) ? &flash[address - chip.flash.start] : nullptr;
}

std::uint32_t Soc::read(std::uint32_t address, unsigned size) {
  const std::uint32_t aligned = address & ~3U;
  const Block* block = block_at(aligned);
  std::uint32_t word = 0;
  if (block != nullptr && block->model) {
    word = is_clocked(*block) ? block->model->read(aligned - block->registers.start) : 0;
  } else {
    word = plain_registers_[aligned];
    board.note_unmodelled(block != nullptr ? block->registers.start : aligned / kBlockSize * kBlockSize, aligned, word);
  }
  return word >> (8 * (address & 3U)) & mask_of(size);
}

void Soc::write(std::uint32_t address, unsigned size, std::uint32_t value) {
  const std::uint32_t aligned = address & ~3U;
  const std::uint32_t shift = 8 * (address & 3U);
  const Block* block = block_at(aligned);
  if (block != nullptr && block->model) {
    if (is_clocked(*block))
      block->model->write(aligned - block->registers.start, value << shift, mask_of(size) << shift);
    return;
  }
  if (store(plain_registers_[aligned], value << shift, mask_of(size) << shift)) board.idle.disturb();
  board.note_unmodelled(block != nullptr ? block->registers.start : aligned / kBlockSize * kBlockSize, aligned,
                        std::nullopt);
  has_used_external_memory_ = has_used_external_memory_ || kMemoryController.contains(aligned);
}

void Soc::reset_peripherals(Bus bus, std::uint32_t which) {
  for (Block& block : blocks_) {
    if (block.gate && block.gate->first == bus && has_bit(which, block.gate->second)) block.model->reset();
  }
}

void Soc::set_clocks(const ClockTree& tree) {
  clocks = tree;
  for (Block& block : blocks_) {
    if (block.model) block.model->on_new_clocks();
  }
}

}  // namespace mbconform
