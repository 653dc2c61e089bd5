#include "fuzz/sequence/program_memory.h"

#include <link.h>

#include <cstdlib>
#include <map>
#include <thread>
#include <unordered_set>
#include <utility>

#include "conformance/firmware/memory_image.h"
#include "conformance/firmware/runtime_symbols.h"

namespace mbconform {
namespace {

// Blocks that the C library has made for itself, such as the buffer of stdout, are left alone.
enum class Allocator : std::uint8_t { kMalloc, kNew, kNewArray, kNotTheFirmwares };

// ASan tells it of each block. It keeps those that the firmware's constructors made, and frees those that came later.
class FirmwareHeap {
 public:
  const std::thread::id thread = std::this_thread::get_id();  // libFuzzer has another.
  bool is_constructing = true;
  bool allocations_are_ours = false;

  void note_allocation(void* block) { later_.insert(block); }
  void note_release(void* block) {
    if (later_.erase(block) > 0) return;
    for (FirstBlock& first : first_) first.is_released = first.is_released || first.image.memory().data() == block;
  }

  void take_snapshot() {
    is_constructing = false;
    auto* const size_of = sanitizer_symbol<std::size_t(const void*)>("__sanitizer_get_allocated_size");
    for (void* block : std::exchange(later_, {})) {
      if (const Allocator allocator = allocator_of(block); allocator != Allocator::kNotTheFirmwares)
        first_.push_back({MemoryImage{{static_cast<std::uint8_t*>(block), size_of(block)}}, allocator});
    }
  }

  // `statics` may point to its blocks.
  void restore(std::span<MemoryImage> statics) {
    for (void* block : later_) release(block);
    if (!later_.empty()) later_.clear();
    for (FirstBlock& first : first_) {
      if (std::exchange(first.is_released, false)) replace(first, statics);
    }
    for (const FirstBlock& first : first_) first.image.restore();
  }

 private:
  struct FirstBlock {
    MemoryImage image;
    Allocator allocator;
    bool is_released = false;
  };

  Allocator allocator_of(void* block) {
    static auto* const stack_of =
        sanitizer_symbol<std::size_t(void*, void**, std::size_t, int*)>("__asan_get_alloc_stack");
    std::array<void*, 2> stack{};  // The allocator, and its caller.
    int its_thread = 0;
    stack_of(block, stack.data(), stack.size(), &its_thread);
    const auto [known, is_new] = allocators_.try_emplace(stack, Allocator::kNotTheFirmwares);
    if (!is_new) return known->second;
    Dl_info allocator{};
    Dl_info caller{};
    Dl_info libc{};
    dladdr(libc_function<void>("fopen"), &libc);
    if (dladdr(stack[0], &allocator) == 0 || dladdr(stack[1], &caller) == 0 || caller.dli_fbase == libc.dli_fbase)
      return known->second;
    const std::string_view name = allocator.dli_sname != nullptr ? allocator.dli_sname : "";
    if (name.find("align_val_t") != std::string_view::npos) return known->second;
    known->second = name.starts_with("_Znw") ? Allocator::kNew : Allocator::kMalloc;
    if (name.starts_with("_Zna")) known->second = Allocator::kNewArray;
    return known->second;
  }

  // ASan insists on the function that matches.
  void release(void* block) {
    const Allocator allocator = allocator_of(block);
    if (allocator == Allocator::kMalloc) std::free(block);
    if (allocator == Allocator::kNew) ::operator delete(block);
    if (allocator == Allocator::kNewArray) ::operator delete[](block);
  }

  static void* allocate(Allocator allocator, std::size_t size) {
    if (allocator == Allocator::kMalloc) return std::malloc(size);
    return allocator == Allocator::kNew ? ::operator new(size) : ::operator new[](size);
  }

  // The firmware has freed it, as a vector does when it grows. Any word that pointed into it points into a new one.
  void replace(FirstBlock& block, std::span<MemoryImage> statics) {
    const std::size_t size = block.image.memory().size();
    const auto old_start = reinterpret_cast<std::uintptr_t>(block.image.memory().data());
    block.image.move_to(allocate(block.allocator, size));
    const auto relocate = [&](MemoryImage& image) {
      for (std::uintptr_t& word : image.words()) {
        if (word - old_start <= size) word += reinterpret_cast<std::uintptr_t>(block.image.memory().data()) - old_start;
      }
    };
    for (MemoryImage& image : statics) relocate(image);
    for (FirstBlock& first : first_) relocate(first.image);
  }

  std::vector<FirstBlock> first_;
  std::unordered_set<void*> later_;
  std::map<std::array<void*, 2>, Allocator> allocators_;
};

// It is never destroyed, since ASan calls the hooks to the very end.
FirmwareHeap* firmware_heap = nullptr;

bool is_the_firmwares_turn() {
  return std::this_thread::get_id() == firmware_heap->thread && !firmware_heap->allocations_are_ours &&
         (firmware_heap->is_constructing ||
          firmware_activity.call.load(std::memory_order_relaxed) != FirmwareCall::kNone);
}

void on_allocation(void* block, std::size_t /*size*/) {
  if (!is_the_firmwares_turn()) return;
  const OwnAllocations own;
  firmware_heap->note_allocation(block);
}

void on_release(void* block) {
  if (!is_the_firmwares_turn()) return;
  const OwnAllocations own;
  firmware_heap->note_release(block);
}

std::span<std::uint8_t> bytes_of(mbc_span span) {
  return {static_cast<std::uint8_t*>(span.first), static_cast<std::uint8_t*>(span.end)};
}

bool is_within(mbc_span span, const void* address) { return address >= span.first && address < span.end; }

// The linker puts libFuzzer, the sanitizers and our entry points before the marks, unless it is told to reorder them.
bool is_laid_out_as_expected(const mbc_program& program) {
  const std::array<const void*, 2> others{program.own_data,
                                          sanitizer_symbol<void>("__asan_option_detect_stack_use_after_return")};
  return firmware_heap != nullptr && program.data.first < program.data.end &&
         program.zeroed_data.first < program.zeroed_data.end &&
         std::none_of(
             others.begin(), others.end(),
             [&](const void* other) {
               return is_within(program.data, other) || is_within(program.zeroed_data, other);
             });
}

std::uintptr_t bias_of_the_program() {
  std::uintptr_t bias = 0;
  dl_iterate_phdr([](dl_phdr_info* first, std::size_t,
                     void* into) { return *static_cast<std::uintptr_t*>(into) = first->dlpi_addr, 1; },
                  &bias);
  return bias;
}

}  // namespace

OwnAllocations::OwnAllocations()
    : were_ours_{firmware_heap != nullptr && std::exchange(firmware_heap->allocations_are_ours, true)} {}

OwnAllocations::~OwnAllocations() {
  if (firmware_heap != nullptr) firmware_heap->allocations_are_ours = were_ours_;
}

void start_tracking_the_heap() {
  auto* const install = sanitizer_symbol<int(decltype(&on_allocation), decltype(&on_release))>(
      "__sanitizer_install_malloc_and_free_hooks");
  if (install == nullptr) return;
  firmware_heap = new FirmwareHeap;
  install(on_allocation, on_release);
}

Firmware linked_firmware(const mbc_program& program) {
  if (firmware_heap != nullptr) firmware_heap->take_snapshot();
  Firmware firmware{{program.reset, program.receive, program.poll, program.frame, program.main, program.set},
                    {reinterpret_cast<std::uintptr_t>(program.code.first),
                     reinterpret_cast<std::uintptr_t>(program.code.end), bias_of_the_program()}};
  if (!is_laid_out_as_expected(program)) return firmware;
  // Each copy of the function must see the pointers that another has moved.
  const auto statics = std::make_shared<std::vector<MemoryImage>>();
  const bool has_line_counts = is_within(program.data, program.line_counts.first);
  statics->emplace_back(bytes_of({program.data.first, has_line_counts ? program.line_counts.first : program.data.end}));
  if (has_line_counts) statics->emplace_back(bytes_of({program.line_counts.end, program.data.end}));
  statics->emplace_back(bytes_of(program.zeroed_data));
  firmware.restore_memory = [statics] {
    firmware_heap->restore(*statics);
    for (const MemoryImage& image : *statics) image.restore();
  };
  return firmware;
}

}  // namespace mbconform
