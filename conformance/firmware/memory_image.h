#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace mbconform {

// A copy of some of a firmware's memory, with the gaps that ASan keeps between its variables.
class MemoryImage {
 public:
  explicit MemoryImage(std::span<std::uint8_t> memory);

  void restore() const;

  [[nodiscard]] std::span<std::uint8_t> memory() const { return memory_; }
  // The memory is somewhere else from now on.
  void move_to(void* start) { memory_ = {static_cast<std::uint8_t*>(start), memory_.size()}; }
  // The whole, aligned words of the copy. Any pointer is one of them.
  [[nodiscard]] std::span<std::uintptr_t> words() { return copy_; }

 private:
  std::span<std::uint8_t> memory_;
  std::size_t lead_;  // The bytes of the copy before those of the memory.
  std::vector<std::uintptr_t> copy_;
};

}  // namespace mbconform
