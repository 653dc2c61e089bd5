#include "conformance/link/command.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>
#include <thread>

namespace mbconform {
namespace {

constexpr Duration kTimeToEnd = 2s;

[[noreturn]] void become_shell(const char* command, int output) {
  setpgid(0, 0);
  static_cast<void>(std::signal(SIGPIPE, SIG_DFL));
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execl("/bin/sh", "sh", "-c", command, nullptr);
  _exit(127);
}

[[noreturn]] void become_guardian(int lifeline, pid_t group) {
  // Nothing that is meant for our own group may end it first.
  setpgid(0, 0);
  dup2(lifeline, STDIN_FILENO);
  closefrom(STDOUT_FILENO);
  for (char byte = 0; read(STDIN_FILENO, &byte, 1) < 0 && errno == EINTR;) {
  }
  kill(-group, SIGKILL);
  _exit(0);
}

}  // namespace

RunningCommand::RunningCommand(const std::string& command, const Descriptor& output) {
  // What the shell leaves behind then becomes ours to wait for.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::array<int, 2> ends{-1, -1};
  shell_ = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (shell_ == 0) become_shell(command.c_str(), output.number());
  const Descriptor guardians_end{ends[0]};
  lifeline_ = Descriptor{ends[1]};
  if (shell_ < 0) throw LinkError{fmt::format("cannot start the command: {}", std::generic_category().message(errno))};
  setpgid(shell_, shell_);
  guardian_ = fork();
  if (guardian_ == 0) become_guardian(guardians_end.number(), shell_);
  if (guardian_ > 0) setpgid(guardian_, guardian_);
}

RunningCommand::~RunningCommand() {
  kill(-shell_, SIGTERM);
  for (const Instant give_up = host_time() + kTimeToEnd;
       waitpid(-shell_, nullptr, WNOHANG) >= 0 && host_time() < give_up;)
    std::this_thread::sleep_for(5ms);
  kill(-shell_, SIGKILL);
  while (waitpid(-shell_, nullptr, 0) > 0 || errno == EINTR) {
  }
  lifeline_ = {};
  if (guardian_ > 0) waitpid(guardian_, nullptr, 0);
}

std::optional<int> RunningCommand::status() {
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(-shell_, &status, WNOHANG)) > 0) {
    if (status_.value_or(0) == 0) status_ = status;
  }
  return ended < 0 || status_.value_or(0) != 0 ? status_ : std::nullopt;
}

Crash crash_of(int wait_status) {
  // A shell passes a signal on as 128 plus its number.
  const int signal = WIFSIGNALED(wait_status) ? WTERMSIG(wait_status) : WEXITSTATUS(wait_status) - 128;
  const char* name = signal > 0 ? sigabbrev_np(signal) : nullptr;
  if (name == nullptr) return {Crash::Kind::kHalted, fmt::format("exited with status {}", WEXITSTATUS(wait_status))};
  return {Crash::Kind::kAborted, fmt::format("crashed with SIG{} ({})", name, strsignal(signal))};
}

}  // namespace mbconform
