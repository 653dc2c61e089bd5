#include "conformance/firmware/process/crash_note.h"

#include <fmt/format.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#include <cstdlib>
#include <utility>

#include "conformance/firmware/runtime_symbols.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

constexpr std::array kFatalSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
constexpr Duration kWatchdogTick = 10ms;
constexpr Duration kTimeBetweenLooks = 50us;
constexpr int kLooksAtALoop = 160;

// Signal handlers have no other way to reach it.
struct Deathwatch {
  CrashNote* note = nullptr;
  CodeRange code;
  Duration longest_call{};
  Duration without_progress{};
  int looks = 0;
  bool is_muted = false;
  bool is_dying = false;
  std::array<struct sigaction, NSIG> earlier_actions{};
} deathwatch;

void start_timer(decltype(ITIMER_PROF) timer, Duration time, bool repeats = false) {
  const itimerval times{as_timeval(repeats ? time : 0s), as_timeval(time)};
  setitimer(timer, &times, nullptr);
}

void note_frame(CrashNote::Stack& stack, std::uintptr_t address) {
  const CodeRange& code = deathwatch.code;
  if (address >= code.first && address < code.end && stack.depth < stack.addresses.size())
    stack.addresses[stack.depth++] = static_cast<std::uint32_t>(address - code.bias);
}

CrashNote::Stack& next_stack() {
  CrashNote& note = *deathwatch.note;
  note.stack_count = std::min(note.stack_count + 1, note.stacks.size());
  return note.stacks[note.stack_count - 1] = {};
}

// Each frame is written down at once, since a damaged stack may kill the process on the way.
void note_stack() {
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* argument) {
        CrashNote::Stack& stack = *static_cast<CrashNote::Stack*>(argument);
        int is_interrupted = 0;
        const std::uintptr_t address = _Unwind_GetIPInfo(context, &is_interrupted);
        // The return address of a call may belong to the next line.
        note_frame(stack, is_interrupted != 0 ? address : address - 1);
        return stack.depth < stack.addresses.size() ? _URC_NO_REASON : _URC_END_OF_STACK;
      },
      &next_stack());
}

struct Registers {
  std::uintptr_t instruction = 1;
  std::uintptr_t stack = 0;
  std::uintptr_t link = 0;  // The return address, just after a call. With 0, that is on top of the stack.
};

Registers registers_of([[maybe_unused]] const mcontext_t& cpu) {
#if defined(__x86_64__)
  return {static_cast<std::uintptr_t>(cpu.gregs[REG_RIP]), static_cast<std::uintptr_t>(cpu.gregs[REG_RSP])};
#elif defined(__aarch64__)
  return {cpu.pc, cpu.sp, cpu.regs[30]};
#elif defined(__arm__)
  return {cpu.arm_pc, cpu.arm_sp, cpu.arm_lr};
#else
  return {};
#endif
}

void note_bad_access(std::uintptr_t address, const Registers& cpu) {
  constexpr std::uintptr_t kFirstPage = 4096;
  constexpr std::uintptr_t kLargestFrame = 0x10000;
  if (address - (cpu.stack - kFirstPage) < kLargestFrame) deathwatch.note->mishap = CrashNote::Mishap::kStackOverflow;
  if (address < kFirstPage) deathwatch.note->mishap = CrashNote::Mishap::kNullPointer;
  if (address != cpu.instruction) return note_stack();
  // After a call through a bad pointer there is no frame to start from, but the return address is at hand.
  const std::uintptr_t caller =
      cpu.link != 0 ? cpu.link
                    : *reinterpret_cast<const std::uintptr_t*>(cpu.stack);  // NOLINT(performance-no-int-to-ptr)
  note_frame(next_stack(), caller - 1);
}

// Returns whether this is the first word of the death. What comes later, such as a sanitizer's abort(), only follows
// from it.
bool begin_dying() {
  if (deathwatch.note == nullptr || std::exchange(deathwatch.is_dying, true)) return false;
  start_timer(ITIMER_PROF, 0s);
  *deathwatch.note = {.call = firmware_activity.call};
  return true;
}

template <class... Values>
void note_sanitizers_words(fmt::format_string<Values...> format, Values&&... values) {
  auto& words = deathwatch.note->sanitizers_words;
  *fmt::format_to_n(words.data(), words.size() - 1, format, std::forward<Values>(values)...).out = '\0';
}

extern "C" void on_fatal_signal(int signal, siginfo_t* about, void* context) {
  const bool is_a_fault = about->si_code > 0;
  if (begin_dying()) {
    deathwatch.note->signal = signal;
    if (signal == SIGFPE && about->si_code == FPE_INTDIV) deathwatch.note->mishap = CrashNote::Mishap::kDivisionByZero;
    if (is_a_fault && signal == SIGSEGV && about->si_code != SI_KERNEL) {
      note_bad_access(reinterpret_cast<std::uintptr_t>(about->si_addr),
                      registers_of(static_cast<ucontext_t*>(context)->uc_mcontext));
    } else {
      note_stack();
    }
  }
  // A fault comes again by itself, and a sanitizer's handler then sees the real one.
  sigaction(signal, &deathwatch.earlier_actions[static_cast<std::size_t>(signal)], nullptr);
  if (!is_a_fault || signal == SIGTRAP) static_cast<void>(raise(signal));
}

extern "C" void look_at_the_loop(int /*signal*/) {
  auto& stacks = deathwatch.note->stacks;
  note_stack();
  // The last place takes each further look. The loop itself is the nearest to the outside, so such a look is kept.
  if (stacks.back().depth > 0 && stacks.back().depth < stacks.front().depth) std::swap(stacks.front(), stacks.back());
  if (++deathwatch.looks == kLooksAtALoop) _exit(kEndlessLoopStatus);
  start_timer(ITIMER_REAL, kTimeBetweenLooks);
}

void handle(int signal, void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  sigaction(signal, &action, nullptr);
}

extern "C" void on_watchdog_tick(int /*signal*/) {
  const FirmwareCall call = firmware_activity.call;
  const bool is_well = firmware_activity.has_progressed.exchange(false) || call == FirmwareCall::kNone;
  deathwatch.without_progress = is_well ? 0s : deathwatch.without_progress + kWatchdogTick;
  if (deathwatch.without_progress < (call == FirmwareCall::kStart ? kLongestCall : deathwatch.longest_call) ||
      !begin_dying())
    return;
  handle(SIGALRM, look_at_the_loop);
  start_timer(ITIMER_REAL, kTimeBetweenLooks);
}

extern "C" void on_being_asked_where(int /*signal*/) {
  if (begin_dying()) note_stack();
  _exit(kBlockedStatus);
}

extern "C" void on_exit_call() {
  if (firmware_activity.call != FirmwareCall::kNone && begin_dying()) note_stack();
}

}  // namespace

void watch_firmware(CrashNote& note, CodeRange code, Duration longest_call, bool is_muted) {
  note = {};
  deathwatch = {.note = &note, .code = code, .longest_call = longest_call, .is_muted = is_muted};
  // The handlers must be able to run when the firmware's stack has overflowed.
  static std::array<std::uint8_t, std::size_t{256} << 10U> handlers_stack;
  const stack_t stack{.ss_sp = handlers_stack.data(), .ss_flags = 0, .ss_size = handlers_stack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = on_fatal_signal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  for (const int signal : kFatalSignals)
    sigaction(signal, &action, &deathwatch.earlier_actions[static_cast<std::size_t>(signal)]);
  handle(kWhereSignal, on_being_asked_where);
  static_cast<void>(std::atexit(on_exit_call));
  handle(SIGPROF, on_watchdog_tick);
  start_timer(ITIMER_PROF, kWatchdogTick, true);
}

void note_present_stack() { note_stack(); }

void on_asan_error() {
  if (sanitizer_symbol<int()>("__asan_report_present")() != 0 && begin_dying()) {
    const char* error = sanitizer_symbol<const char*()>("__asan_get_report_description")();
    const std::size_t size = sanitizer_symbol<std::size_t()>("__asan_get_report_access_size")();
    const bool is_a_write = sanitizer_symbol<int()>("__asan_get_report_access_type")() == 1;
    size == 0 ? note_sanitizers_words("{}", error)
              : note_sanitizers_words("{} (a {} of {} byte{})", error, is_a_write ? "write" : "read", size,
                                      size == 1 ? "" : "s");
    note_stack();
  }
  if (deathwatch.is_muted) _exit(1);
}

void on_ubsan_report(bool is_fatal) {
  using Text = const char*;
  auto* const get_report =
      sanitizer_symbol<void(Text*, Text*, Text*, unsigned*, unsigned*, char**)>("__ubsan_get_current_report_data");
  if (deathwatch.note == nullptr || deathwatch.is_dying || get_report == nullptr) return;
  Text kind = "";
  Text message = "";
  Text file = "";
  unsigned position = 0;
  char* address = nullptr;
  get_report(&kind, &message, &file, &position, &position, &address);
  // The firmware may have been built to go on after the report, so this is not yet its death.
  *deathwatch.note = {.call = firmware_activity.call};
  note_sanitizers_words("undefined behaviour ({})", message);
  note_stack();
  // Its report can take longer than the watchdog allows.
  deathwatch.without_progress = -10s;
  firmware_activity.has_progressed = false;
  if (is_fatal && deathwatch.is_muted) _exit(1);
}

}  // namespace mbconform
