#pragma once

#include <sys/mman.h>

#include <cerrno>
#include <new>
#include <system_error>

namespace mbconform {

// An object that this process shares with the children that it forks later. It lasts as long as they do.
template <class Shared>
Shared& share_with_children() {
  void* memory = mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::system_error{errno, std::generic_category(), "mmap"};
  return *new (memory) Shared{};
}

}  // namespace mbconform
