// Whether an image is for a chip, and what its flash then holds.

#include "conformance/image/image_file.h"

#include <fmt/format.h>

#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

// avr-gcc gives the other memories these addresses.
constexpr std::uint32_t kAvrRamOffset = 0x800000;
constexpr std::uint32_t kCortexFlashStart = 0x08000000;

[[noreturn]] void refuse_chip(const Chip& chip, std::string_view why) {
  throw InputError{
      fmt::format("it is not for the {}: {}. Check --chip; 'mbconform list chips' has the choices", chip.name, why)};
}

std::uint32_t little_endian(Bytes bytes, std::size_t at, std::size_t size) {
  std::uint32_t value = 0;
  for (std::size_t index = size; index-- > 0 && at + size <= bytes.size();) value = value << 8U | bytes[at + index];
  return value;
}

void check_processor(const Chip& chip, const ImageContents& image) {
  const auto is_in_a_cortex = [](const ImageSegment& segment) { return segment.address >= kCortexFlashStart; };
  const bool is_for_arm = image.is_elf ? image.processor == ImageContents::Processor::kArm
                                       : std::any_of(image.segments.begin(), image.segments.end(), is_in_a_cortex);
  if (is_for_arm == chip.is_avr()) {
    refuse_chip(chip, is_for_arm
                          ? "it is for an ARM processor"
                          : (image.is_elf ? "it is for an AVR" : "it is loaded at address 0, as an AVR's image is"));
  }
  // An ATmega328 is an ATmega328P that takes more current.
  const std::string_view core = chip.spec.core.data();
  if (chip.is_avr() && image.device.starts_with("at") && image.device != core && image.device + 'p' != core)
    refuse_chip(chip, "it was built for the " + image.device);
}

// The table of vectors is a row of jumps.
void check_avr_vectors(const Chip& chip, Bytes flash) {
  const auto is_a_jump = [&](std::size_t at) {
    return (little_endian(flash, at, 2) & 0xFE0EU) == 0x940C ||
           ((little_endian(flash, at, 2) & 0xF000U) == 0xC000 && little_endian(flash, at + 2, 2) == 0);
  };
  std::size_t count = 0;
  while (is_a_jump(4 * count)) ++count;
  // On a large chip, more jumps may follow the table.
  const bool is_too_long = count > chip.vectors + 2 && chip.spec.flash.size <= 0x20000;
  if ((count > 8 && count < chip.vectors) || is_too_long)
    refuse_chip(chip, fmt::format("it has {} interrupt vectors, and the chip has {}", count, chip.vectors));
  if (little_endian(flash, 0, 2) == 0xFFFF) throw InputError{"it has no code at address 0, where the chip starts"};
}

// Returns the top of its stack.
std::uint32_t check_cortex_vectors(const Chip& chip, const FlashImage& image) {
  const std::size_t table = image.code.start - chip.spec.flash.start;
  const std::uint32_t stack = little_endian(image.flash, table, 4);
  const std::uint32_t start = little_endian(image.flash, table + 4, 4);
  if (start % 2 == 0 || !image.code.contains(start - 1))
    throw InputError{fmt::format("it has no table of vectors at its start, 0x{:08X}", image.code.start)};
  if (std::none_of(chip.spec.ram.begin(), chip.spec.ram.end(),
                   [&](MemoryRegion ram) { return ram.contains(stack - 1); })) {
    refuse_chip(chip, fmt::format("its stack begins at 0x{:08X}, and the chip's RAM ends at 0x{:08X}", stack,
                                  chip.spec.ram[0].end()));
  }
  return stack;
}

// The stack grows down towards the variables. If it lies among them, it is an array whose start is not known.
std::uint32_t stack_limit_of(const Chip& chip, const ImageContents& image, std::uint32_t top) {
  const MemoryRegion ram = *std::find_if(chip.spec.ram.begin(), chip.spec.ram.end(),
                                         [&](MemoryRegion one) { return one.contains(top - 1); });
  std::uint32_t limit = ram.start;
  for (MemoryRegion section : image.variables) {
    if (chip.is_avr()) section.start -= kAvrRamOffset;
    if (!ram.contains(section.start)) continue;
    if (section.size > ram.end() - section.start) {
      throw InputError{fmt::format("it is too large for the {}: its variables need more than the {} bytes of RAM",
                                   chip.name, ram.size)};
    }
    if (section.end() < top) limit = std::max(limit, section.end());
  }
  return limit;
}

}  // namespace

ImageContents read_image(std::string bytes) {
  if (bytes.starts_with("\177ELF")) return read_elf(std::move(bytes));
  const std::string text = decode_text(bytes, "UTF-8").text;
  if (bytes.empty()) throw InputError{"it is empty"};
  if (text[std::min(text.find_first_not_of(" \t\n"), text.size())] == ':') return read_intel_hex(text);
  throw InputError{
      "it is neither an ELF file nor Intel HEX. A .bin file does not say where it is loaded; use the .elf or the .hex "
      "of the same build"};
}

FlashImage load_into(const Chip& chip, const ImageContents& image) {
  if (image.segments.empty()) throw InputError{"it has no code"};
  check_processor(chip, image);
  const MemoryRegion flash = chip.spec.flash;
  FlashImage loaded{ByteString(flash.size, 0xFF), {flash.end()}};
  std::uint32_t end = 0;
  for (const ImageSegment& segment : image.segments) {
    // Fuses, option bytes and the EEPROM are programmed apart.
    if (segment.address >= (chip.is_avr() ? kAvrRamOffset : 0x10000000)) continue;
    if (segment.address < flash.start)
      refuse_chip(chip, fmt::format("it has bytes at 0x{:X}, below the flash", segment.address));
    const std::uint64_t needed = std::uint64_t{segment.address - flash.start} + segment.bytes.size();
    if (needed > flash.size) {
      throw InputError{fmt::format("it is too large for the {}: it needs {} bytes of flash, and the chip has {}",
                                   chip.name, needed, flash.size)};
    }
    std::copy(segment.bytes.begin(), segment.bytes.end(),
              loaded.flash.begin() + static_cast<std::ptrdiff_t>(segment.address - flash.start));
    loaded.code.start = std::min(loaded.code.start, segment.address);
    end = std::max(end, flash.start + static_cast<std::uint32_t>(needed));
  }
  if (end == 0) throw InputError{"it has nothing for the flash"};
  loaded.code.size = end - loaded.code.start;
  if (chip.is_avr()) check_avr_vectors(chip, loaded.flash);
  loaded.stack_limit =
      stack_limit_of(chip, image, chip.is_avr() ? chip.spec.ram[0].end() : check_cortex_vectors(chip, loaded));
  return loaded;
}

}  // namespace mbconform
