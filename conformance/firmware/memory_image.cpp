#include "conformance/firmware/memory_image.h"

#include "conformance/firmware/runtime_symbols.h"

namespace mbconform {
namespace {

void copy_unchecked(void* to, const void* from, std::size_t size) {
  static auto* const copy = libc_function<void*(void*, const void*, std::size_t)>("memcpy");
  copy(to, from, size);
}

}  // namespace

MemoryImage::MemoryImage(std::span<std::uint8_t> memory)
    : memory_{memory},
      lead_{reinterpret_cast<std::uintptr_t>(memory.data()) % sizeof(std::uintptr_t)},
      copy_((lead_ + memory.size()) / sizeof(std::uintptr_t) + 1) {
  copy_unchecked(reinterpret_cast<std::uint8_t*>(copy_.data()) + lead_, memory_.data(), memory_.size());
}

void MemoryImage::restore() const {
  copy_unchecked(memory_.data(), reinterpret_cast<const std::uint8_t*>(copy_.data()) + lead_, memory_.size());
}

}  // namespace mbconform
