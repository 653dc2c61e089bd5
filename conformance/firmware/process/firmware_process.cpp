#include "conformance/firmware/process/firmware_process.h"

#include <fcntl.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "conformance/firmware/process/sanitizer_runtime.h"
#include "conformance/load/input_error.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

// Firmware that has blocked once gets less time, so that a run which meets the fault often still ends soon.
constexpr Duration kLongestBlock = 15s;
constexpr Duration kLongestLaterBlock = 2s;

LinkError process_error() {
  return LinkError{"cannot start a process for the firmware: " + std::generic_category().message(errno)};
}

}  // namespace

FirmwareProcess::FirmwareProcess(FirmwareSource source)
    : source_{std::move(source)},
      sanitizer_runtime_{source_.linked ? "" : sanitizer_runtime_for(ElfFile{source_.file}, source_.file)} {}

void FirmwareProcess::become_launcher(int socket) const {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // Ctrl-C and `timeout` reach the whole process group, and must not look like a crash.
  for (const int signal : {SIGINT, SIGHUP, SIGTERM}) static_cast<void>(std::signal(signal, SIG_IGN));
  if (source_.linked) launch_workers(socket, [&] { return *source_.linked; });
  if (sanitizer_runtime_.empty()) launch_workers(socket, loader_of(source_.file));
  const char* others = std::getenv("LD_PRELOAD");
  setenv("LD_PRELOAD", (sanitizer_runtime_ + (others != nullptr ? ':' + std::string{others} : "")).c_str(), 1);
  // Older sanitizers cannot start where the kernel spreads addresses widely.
  personality(static_cast<unsigned>(personality(0xFFFFFFFF)) | ADDR_NO_RANDOMIZE);
  dup2(socket, kLaunchersSocket);
  fcntl(kLaunchersSocket, F_SETFD, 0);
  execl("/proc/self/exe", "mbconform", kLauncherOption, source_.file.c_str(), nullptr);
  _exit(127);
}

void FirmwareProcess::start_launcher() {
  std::array<int, 2> sockets{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets.data()) != 0) throw process_error();
  socket_ = Descriptor{sockets[0]};
  const Descriptor launchers_end{sockets[1]};
  static_cast<void>(std::fflush(nullptr));  // Or the child would write our buffers again.
  launcher_ = fork();
  if (launcher_ < 0) throw process_error();
  if (launcher_ == 0) {
    close(sockets[0]);
    become_launcher(sockets[1]);
  }
  limit_waits(has_blocked_ ? kLongestLaterBlock : kLongestBlock);
}

void FirmwareProcess::limit_waits(Duration time) const {
  const timeval timeout = as_timeval(time);
  for (const int direction : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket_.number(), SOL_SOCKET, direction, &timeout, sizeof timeout);
}

int FirmwareProcess::end_launcher() {
  int status = 0;
  if (launcher_ > 0) {
    // Firmware may have stopped its whole process group.
    for (const int signal : {kQuitSignal, SIGCONT}) kill(launcher_, signal);
    while (waitpid(launcher_, &status, 0) < 0 && errno == EINTR) {
    }
  }
  launcher_ = 0;
  socket_ = {};
  return status;
}

std::optional<Greeting> FirmwareProcess::begin(Life life) {
  if (launcher_ <= 0) start_launcher();
  life.number = ++life_;
  if (!carry_out({Order::Kind::kNewLife, life})) return std::nullopt;
  const Bytes complaint = greeting_.complaint;
  if (!complaint.empty()) throw InputError{std::string{complaint.begin(), complaint.end()}};
  return greeting_;
}

std::optional<Report> FirmwareProcess::carry_out(const Order& order) {
  errno = 0;
  if (send_message(socket_.number(), order) && order.kind == Order::Kind::kSend) return Report{};
  if (errno == EAGAIN) return note_blocking(), std::nullopt;
  std::optional<Report> report = await_report();
  if (report) return report->kind == Report::Kind::kDeath ? std::nullopt : report;
  if (errno == EAGAIN) {
    note_blocking();
  } else {
    death_ = {end_launcher()};
  }
  return std::nullopt;
}

std::optional<Report> FirmwareProcess::await_report() {
  const int socket = socket_.number();
  errno = 0;
  for (Report report; receive_message(socket, report);) {
    if (report.kind == Report::Kind::kGreeting && !receive_message(socket, greeting_)) break;
    if (report.kind == Report::Kind::kDeath && !receive_message(socket, death_)) break;
    if (report.kind == Report::Kind::kStack && !receive_message(socket, sighting_)) break;
    // A worker may have died of the last bytes that it got, after it had been given up.
    if (report.life == life_) return report;
  }
  return std::nullopt;
}

void FirmwareProcess::note_blocking() {
  has_blocked_ = true;
  limit_waits(kLongestLaterBlock);
  kill(launcher_, kWhereSignal);
  std::optional<Report> report = await_report();
  while (report && report->kind != Report::Kind::kDeath) report = await_report();
  if (!report) {
    end_launcher();
    death_ = {};
  }
  death_.wait_status = W_EXITCODE(kBlockedStatus, 0);
}

}  // namespace mbconform
