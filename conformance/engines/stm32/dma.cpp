// RM0008, 13, and RM0090, 10. A stream serves the UART whose data register it points to, whatever its channel.

#include <cstring>

#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

// The places of the bits. An F1's channels and an F4's streams do the same things.
struct DmaLayout {
  std::uint32_t first_stream;
  std::uint32_t stream_size;
  std::uint32_t first_clear;  // The register that clears flags.
  unsigned half_flag, complete_flag, half_enable, complete_enable;
  unsigned circular, peripheral_increment, memory_increment, peripheral_size, memory_size;
};
constexpr DmaLayout kF1Dma{0x08, 20, 0x04, 2, 1, 2, 1, 5, 6, 7, 8, 10};
constexpr DmaLayout kF4Dma{0x10, 24, 0x08, 4, 5, 3, 4, 8, 9, 10, 11, 13};

class Dma final : public Peripheral, private DmaController {
 public:
  Dma(Soc& soc, const PeripheralSpec& spec)
      : soc_{soc}, layout_{soc.is_f1() ? kF1Dma : kF4Dma}, base_{spec.registers.start} {
    for (std::size_t index = 0; index < spec.interrupt_count; ++index)
      streams_.push_back({Nvic::Line{soc.nvic, spec.interrupts[index]}});
    soc.dma_controllers.push_back(this);
  }

  std::uint32_t read(std::uint32_t offset) override {
    if (Stream* stream = stream_at(offset)) return stream->words[word_at(offset)];
    std::uint32_t flags = 0;
    for (std::size_t index = 0; index < streams_.size(); ++index) {
      if (flags_register_of(index) == offset) flags |= streams_[index].flags << flags_shift_of(index);
    }
    return flags;
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    soc_.board.idle.disturb();
    Stream* stream = stream_at(offset);
    if (stream == nullptr) return clear_flags(offset, value & mask);
    const bool was_on = stream->is_on();
    if (word_at(offset) == kControl || !was_on)
      store(stream->words[word_at(offset)], value, word_at(offset) == kLeft ? mask & 0xFFFFU : mask);
    if (word_at(offset) == kLeft && !was_on) stream->count = stream->words[kLeft];
    // An F4 flags the end of a stream that is turned off.
    if (was_on && !stream->is_on() && !soc_.is_f1()) stream->flags |= 1U << layout_.complete_flag;
    if (!was_on && stream->is_on()) start(*stream, offset);
    show(*stream);
  }

 private:
  enum Word : std::uint8_t { kControl, kLeft, kPeripheral, kMemory };
  enum class Direction : std::uint8_t { kToMemory, kFromMemory, kWithinMemory };
  struct Stream {
    Nvic::Line line;
    std::array<std::uint32_t, 6> words{};
    std::uint32_t count = 0;  // As it was set up.
    std::uint32_t flags = 0;

    [[nodiscard]] bool is_on() const { return has_bit(words[kControl], 0); }
  };

  Stream* stream_at(std::uint32_t offset) {
    const std::size_t index = (offset - layout_.first_stream) / layout_.stream_size;
    return offset >= layout_.first_stream && index < streams_.size() ? &streams_[index] : nullptr;
  }
  [[nodiscard]] std::size_t word_at(std::uint32_t offset) const {
    return (offset - layout_.first_stream) % layout_.stream_size / 4;
  }
  [[nodiscard]] std::size_t flags_register_of(std::size_t index) const { return soc_.is_f1() ? 0 : index / 4 * 4; }
  [[nodiscard]] std::size_t flags_shift_of(std::size_t index) const {
    return soc_.is_f1() ? 4 * index : index % 2 * 6 + index % 4 / 2 * 16;
  }

  [[nodiscard]] Direction direction_of(const Stream& stream) const {
    const std::uint32_t control = stream.words[kControl];
    if (!soc_.is_f1()) return static_cast<Direction>(std::min(field(control, 6, 2), 2U));
    return has_bit(control, 14) ? Direction::kWithinMemory : static_cast<Direction>(field(control, 4, 1));
  }

  void clear_flags(std::uint32_t offset, std::uint32_t value) {
    for (std::size_t index = 0; index < streams_.size(); ++index) {
      if (layout_.first_clear + flags_register_of(index) != offset) continue;
      const std::uint32_t which = value >> flags_shift_of(index);
      // An F1's first flag stands for all four.
      streams_[index].flags &= soc_.is_f1() && has_bit(which, 0) ? 0 : ~which;
      show(streams_[index]);
    }
  }

  void show(Stream& stream) const {
    const auto is_raised = [&](unsigned flag, unsigned enable) {
      return has_bit(stream.flags, flag) && has_bit(stream.words[kControl], enable);
    };
    if (soc_.is_f1()) store(stream.flags, (stream.flags & 0x0EU) != 0 ? 1 : 0, 1);
    stream.line.set(is_raised(layout_.half_flag, layout_.half_enable) ||
                    is_raised(layout_.complete_flag, layout_.complete_enable));
  }

  void start(Stream& stream, std::uint32_t offset) {
    constexpr unsigned kDoubleBuffer = 18;
    if (!soc_.is_f1() && has_bit(stream.words[kControl], kDoubleBuffer))
      soc_.board.note_missing_feature(base_ + offset);
    if (!soc_.is_f1() && stream.words[kLeft] == 0) stream.words[kLeft] = stream.count;
    stream.count = stream.words[kLeft];
    if (direction_of(stream) == Direction::kWithinMemory) {
      for (std::uint32_t left = stream.count; left > 0; --left)
        move_one(stream, !soc_.is_f1() || !has_bit(stream.words[kControl], 4));
    }
    for (const auto& client : soc_.dma_clients) client();
  }

  bool serve(std::uint32_t register_address, bool is_to_memory) override {
    const auto found = std::find_if(streams_.begin(), streams_.end(), [&](const Stream& stream) {
      return stream.is_on() && stream.words[kLeft] > 0 && stream.words[kPeripheral] == register_address &&
             direction_of(stream) == (is_to_memory ? Direction::kToMemory : Direction::kFromMemory);
    });
    if (found != streams_.end()) move_one(*found, is_to_memory);
    return found != streams_.end();
  }

  void move_one(Stream& stream, bool is_to_memory) {
    const std::uint32_t control = stream.words[kControl];
    const std::uint32_t done = stream.count - stream.words[kLeft]--;
    const unsigned peripheral_size = 1U << std::min(field(control, layout_.peripheral_size, 2), 2U);
    // An F4 packs the peripheral's items into memory, and an F1 pads them.
    const unsigned memory_size =
        soc_.is_f1() ? 1U << std::min(field(control, layout_.memory_size, 2), 2U) : peripheral_size;
    const std::pair peripheral{
        stream.words[kPeripheral] + (has_bit(control, layout_.peripheral_increment) ? done * peripheral_size : 0),
        peripheral_size};
    const std::pair memory{
        stream.words[kMemory] + (has_bit(control, layout_.memory_increment) ? done * memory_size : 0), memory_size};
    if (done + 1 == (stream.count + 1) / 2) stream.flags |= 1U << layout_.half_flag;
    if (stream.words[kLeft] == 0) {
      stream.flags |= 1U << layout_.complete_flag;
      if (has_bit(control, layout_.circular)) stream.words[kLeft] = stream.count;
      if (!has_bit(control, layout_.circular) && !soc_.is_f1()) stream.words[kControl] &= ~1U;
    }
    show(stream);
    is_to_memory ? copy(peripheral, memory) : copy(memory, peripheral);
  }

  // Each is an address and a size.
  void copy(std::pair<std::uint32_t, unsigned> from, std::pair<std::uint32_t, unsigned> to) const {
    constexpr MemoryRegion kRegisters{0x40000000, 0x20000000};
    std::uint32_t value = 0;
    if (const std::uint8_t* source = soc_.memory_at(from.first, from.second, false)) {
      std::memcpy(&value, source, from.second);
    } else if (kRegisters.contains(from.first)) {
      value = soc_.read(from.first, from.second);
    }
    if (std::uint8_t* target = soc_.memory_at(to.first, to.second, true)) {
      std::memcpy(target, &value, to.second);
    } else {
      kRegisters.contains(to.first) ? soc_.write(to.first, to.second, value)
                                    : soc_.board.stop(ChipStop::Kind::kWildWrite, soc_.board.pc(), to.first);
    }
  }

  Soc& soc_;
  const DmaLayout& layout_;
  std::uint32_t base_;
  std::vector<Stream> streams_;
};

}  // namespace

std::unique_ptr<Peripheral> make_dma(Soc& soc, std::size_t index) {
  return std::make_unique<Dma>(soc, soc.chip.peripherals[index]);
}

}  // namespace mbconform
