#include "fuzz/sequence/supervisor.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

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

Supervisor::Supervisor() {
  void* memory = mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::system_error{errno, std::generic_category(), "mmap"};
  shared_ = new (memory) Shared;
}

void Supervisor::start_fuzzer(const std::function<bool(Bytes)>& explain) {
  for (;;) {
    note_done();
    static_cast<void>(std::fflush(nullptr));
    fuzzer = fork();
    if (fuzzer < 0) throw std::system_error{errno, std::generic_category(), "fork"};
    if (fuzzer == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      return;
    }
    handle_signals(pass_on);
    int status = 0;
    while (waitpid(fuzzer, &status, 0) < 0 && errno == EINTR) {
    }
    handle_signals(SIG_DFL);
    if (was_told_to_stop || !shared_->is_playing || !explain(shared_->input)) {
      static_cast<void>(std::fflush(nullptr));
      _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
    }
  }
}

}  // namespace mbconform
