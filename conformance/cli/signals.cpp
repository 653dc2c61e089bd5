#include "conformance/cli/signals.h"

#include <csignal>
#include <ctime>

namespace mbconform {
namespace {

// `timeout` sends its signal twice, to the program and to its group. Nobody presses a key twice so fast.
constexpr int kLeastMillisecondsBetweenPresses = 30;

std::atomic<bool> interrupted = false;
// Only the handler uses these, and it cannot interrupt itself.
bool has_had_sigint = false;
timespec first_sigint{};

bool is_a_second_press() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (!has_had_sigint) first_sigint = now;
  has_had_sigint = true;
  const auto milliseconds =
      (now.tv_sec - first_sigint.tv_sec) * 1000 + (now.tv_nsec - first_sigint.tv_nsec) / 1'000'000;
  return milliseconds >= kLeastMillisecondsBetweenPresses;
}

extern "C" void note_interrupt(int signal) {
  interrupted = true;
  if (signal != SIGINT || !is_a_second_press()) return;
  static_cast<void>(std::signal(SIGINT, SIG_DFL));
  static_cast<void>(std::raise(SIGINT));
}

}  // namespace

const std::atomic<bool>& interrupt_flag() {
  struct sigaction hang_up{};
  sigaction(SIGHUP, nullptr, &hang_up);
  struct sigaction action{};
  action.sa_handler = note_interrupt;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (signal != SIGHUP || hang_up.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
  return interrupted;
}

}  // namespace mbconform
