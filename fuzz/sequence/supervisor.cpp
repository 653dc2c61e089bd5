#include "fuzz/sequence/supervisor.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <system_error>

namespace mbconform {
namespace {

constexpr std::array kPassedOn{SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2};
std::atomic<pid_t> fuzzer = 0;
std::atomic<bool> was_told_to_stop = false;

extern "C" void pass_on(int signal) {
  was_told_to_stop = true;
  if (fuzzer > 0) kill(fuzzer, signal);
}

void handle_signals(void (*handler)(int)) {
  for (const int signal : kPassedOn) static_cast<void>(std::signal(signal, handler));
}

}  // namespace

std::optional<FuzzerEnding> fork_fuzzer() {
  if (was_told_to_stop) return FuzzerEnding{0, true};
  static_cast<void>(std::fflush(nullptr));
  const pid_t child = fork();
  if (child < 0) throw std::system_error{errno, std::generic_category(), "fork"};
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    handle_signals(SIG_DFL);
    return std::nullopt;
  }
  fuzzer = child;
  // They stay, so that a signal between two children does not lose the summary.
  handle_signals(pass_on);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  fuzzer = 0;
  return FuzzerEnding{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), was_told_to_stop};
}

}  // namespace mbconform
