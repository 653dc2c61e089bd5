#include "conformance/firmware/fiber.h"

#include <sys/mman.h>
#include <ucontext.h>

#include <system_error>
#include <utility>

#include "conformance/firmware/runtime_symbols.h"

namespace mbconform {
namespace {

constexpr std::size_t kFiberStackSize = std::size_t{8} << 20U;
// A stack that overflows runs into this.
constexpr std::size_t kFiberGuardSize = std::size_t{1} << 20U;

struct StackSwitching {
  // swapcontext() makes a system call each time, and ASan's own longjmp() forgets where the buffers on the stack end.
  void (*jump)(std::jmp_buf, int) = libc_function<void(std::jmp_buf, int)>("_longjmp");
  void (*start)(void**, const void*, std::size_t) =
      sanitizer_symbol<void(void**, const void*, std::size_t)>("__sanitizer_start_switch_fiber");
  void (*finish)(void*, const void**, std::size_t*) =
      sanitizer_symbol<void(void*, const void**, std::size_t*)>("__sanitizer_finish_switch_fiber");
  void (*unpoison)(const void*,
                   std::size_t) = sanitizer_symbol<void(const void*, std::size_t)>("__asan_unpoison_memory_region");
};

const StackSwitching& stack_switching() {
  static const StackSwitching functions;
  return functions;
}

// makecontext() cannot pass a pointer.
Fiber* resumed_fiber = nullptr;

}  // namespace

Fiber::Fiber(std::function<void()> body) : body_{std::move(body)} {
  void* memory = mmap(nullptr, kFiberGuardSize + kFiberStackSize, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED)
    throw std::system_error{errno, std::generic_category(), "no memory for the firmware's stack"};
  mprotect(memory, kFiberGuardSize, PROT_NONE);
  stack_ = {static_cast<std::uint8_t*>(memory) + kFiberGuardSize, kFiberStackSize};
  // For that search ASan keeps frames apart from the stack, and those of an abandoned function would stay for ever.
  if (int* const is_on = sanitizer_symbol<int>("__asan_option_detect_stack_use_after_return")) *is_on = 0;
}

Fiber::~Fiber() {
  abandon_stack();
  munmap(stack_.data() - kFiberGuardSize, kFiberGuardSize + kFiberStackSize);
}

void Fiber::abandon_stack() {
  const std::uint8_t* lowest = std::exchange(lowest_in_use_, nullptr);
  if (lowest != nullptr && stack_switching().unpoison != nullptr)
    stack_switching().unpoison(lowest, static_cast<std::size_t>(stack_.data() + stack_.size() - lowest));
}

void Fiber::restart() {
  abandon_stack();
  has_begun_ = false;
}

void Fiber::begin() {
  static ucontext_t start;
  getcontext(&start);
  start.uc_stack.ss_sp = stack_.data();
  start.uc_stack.ss_size = stack_.size();
  start.uc_link = nullptr;
  makecontext(&start, enter, 0);
  has_begun_ = true;
  setcontext(&start);
}

void Fiber::enter() {
  Fiber& fiber = *resumed_fiber;
  if (const auto finish = stack_switching().finish) finish(nullptr, &fiber.callers_stack_, &fiber.callers_stack_size_);
  fiber.body_();
}

void Fiber::resume() {
  const StackSwitching& switching = stack_switching();
  void* frames_apart = nullptr;
  resumed_fiber = this;
  if (switching.start != nullptr) switching.start(&frames_apart, stack_.data(), stack_.size());
  if (_setjmp(callers_) == 0) has_begun_ ? switching.jump(own_, 1) : begin();
  if (switching.finish != nullptr) switching.finish(frames_apart, nullptr, nullptr);
}

void Fiber::yield() {
  constexpr std::size_t kOwnFrame = 512;
  const StackSwitching& switching = stack_switching();
  lowest_in_use_ = static_cast<std::uint8_t*>(__builtin_frame_address(0)) - kOwnFrame;
  if (switching.start != nullptr) switching.start(nullptr, callers_stack_, callers_stack_size_);
  if (_setjmp(own_) == 0) switching.jump(callers_, 1);
  if (switching.finish != nullptr) switching.finish(nullptr, &callers_stack_, &callers_stack_size_);
  if (errand_ == nullptr) return;
  std::exchange(errand_, nullptr)();
  yield();
}

void Fiber::visit(void (*errand)()) {
  if (!has_begun_) return;
  errand_ = errand;
  resume();
}

}  // namespace mbconform
