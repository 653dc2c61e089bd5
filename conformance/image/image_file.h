#pragma once

#include "conformance/image/chip_file.h"

namespace mbconform {

// Bytes of an image, and where they are loaded.
struct ImageSegment {
  std::uint32_t address = 0;
  ByteString bytes;
};

// What an image's file says, before a chip is known.
struct ImageContents {
  enum class Processor : std::uint8_t { kUnknown, kAvr, kArm };

  Processor processor = Processor::kUnknown;
  std::vector<ImageSegment> segments;
  std::vector<MemoryRegion> variables;  // An ELF file's sections in RAM, but for those of the stack and the heap.
  std::string device;                   // That an AVR's ELF file was built for.
  bool is_elf = false;
};

// These throw an InputError, which does not name the file.
ImageContents read_intel_hex(std::string_view text);
ImageContents read_elf(std::string bytes);
// Either of them.
ImageContents read_image(std::string bytes);

struct FlashImage {
  ByteString flash;  // All of it.
  MemoryRegion code;
  std::uint32_t stack_limit = 0;
};

// Throws an InputError if the image is not for that chip, or too large for it.
FlashImage load_into(const Chip& chip, const ImageContents& image);

}  // namespace mbconform
