#pragma once

#include <memory>
#include <span>
#include <type_traits>

namespace mbconform {

// A few plain items without the heap. What does not fit is dropped. Unlike an array, it costs nothing to make or to
// copy while it is empty.
template <class Item, std::size_t Capacity>
class ShortList {
  static_assert(std::is_trivially_copyable_v<Item>);

 public:
  ShortList() {}  // NOLINT(modernize-use-equals-default): that would be deleted, because of the union.
  ShortList(const ShortList& other) noexcept { *this = other; }
  ShortList& operator=(const ShortList& other) noexcept {
    if (this == &other) return *this;
    size_ = 0;
    for (const Item& item : other.view()) add(item);
    return *this;
  }

  void add(const Item& item) {
    if (size_ < Capacity) std::construct_at(&items[size_++], item);
  }
  [[nodiscard]] std::span<const Item> view() const { return {items, size_}; }

 private:
  std::size_t size_ = 0;
  union {                  // Which leaves its member unconstructed.
    Item items[Capacity];  // NOLINT(modernize-avoid-c-arrays): a std::array would have to be constructed whole.
  };
};

}  // namespace mbconform
