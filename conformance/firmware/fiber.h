#pragma once

#include <csetjmp>
#include <cstdint>
#include <functional>
#include <span>

namespace mbconform {

// Runs a function that never returns on a stack of its own, in turns with its caller. ASan is told of each switch.
class Fiber {
 public:
  explicit Fiber(std::function<void()> body);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  ~Fiber();

  // The next turn begins at the top of the function. Nothing on its stack is destroyed.
  void restart();
  // Returns when the function yields.
  void resume();
  void yield();
  // Calls `errand` on the function's stack, from where that has yielded. The function itself does not go on.
  void visit(void (*errand)());

 private:
  void begin();
  static void enter();
  void abandon_stack();

  std::function<void()> body_;
  std::span<std::uint8_t> stack_;
  std::uint8_t* lowest_in_use_ = nullptr;
  void (*errand_)() = nullptr;
  bool has_begun_ = false;
  std::jmp_buf own_{};
  std::jmp_buf callers_{};
  const void* callers_stack_ = nullptr;
  std::size_t callers_stack_size_ = 0;
};

}  // namespace mbconform
