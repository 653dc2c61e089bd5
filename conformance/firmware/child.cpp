// The process in which firmware runs, so that the tester outlives it.

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "conformance/firmware/child_messages.h"
#include "conformance/firmware/firmware_device.h"
#include "conformance/link/virtual_link.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

std::atomic<bool>* watched_flag = nullptr;
bool is_muted_child = false;

extern "C" void end_if_stuck(int /*signal*/) {
  if (!watched_flag->exchange(false)) _exit(kEndlessLoopStatus);
}

// It counts processor time, so a busy machine cannot set it off.
void start_watchdog(std::atomic<bool>& has_returned, Duration period) {
  watched_flag = &has_returned;
  has_returned = true;
  static_cast<void>(std::signal(SIGPROF, end_if_stuck));
  const timeval tick = as_timeval(period);
  const itimerval timer{tick, tick};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

void part_from_the_parent(bool is_muted) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // Ctrl-C and `timeout` reach the whole process group, and must not look like a crash.
  for (const int signal : {SIGINT, SIGHUP, SIGTERM}) static_cast<void>(std::signal(signal, SIG_IGN));
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  is_muted_child = is_muted;
  if (is_muted) dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  // Standard output may be carrying a report.
  dup2(STDERR_FILENO, STDOUT_FILENO);
  static_cast<void>(std::setvbuf(stdout, nullptr, _IOLBF, 0));
}

EntryPoints load_and_greet(int socket, const ChildSetup& setup) {
  Greeting greeting;
  try {
    const EntryPoints firmware = setup.load();
    greeting.sees_timing = firmware.takes_bytes();
    send_message(socket, greeting);
    return firmware;
  } catch (const std::exception& error) {
    for (const char character : std::string_view{error.what()})
      greeting.complaint.byte(static_cast<std::uint8_t>(character));
    send_message(socket, greeting);
    _exit(0);
  }
}

}  // namespace

void end_muted_child() {
  if (is_muted_child) _exit(1);
}

void serve_parent(int socket, const ChildSetup& setup) {
  part_from_the_parent(setup.is_muted);
  FirmwareDevice device{load_and_greet(socket, setup), setup.line, setup.unit};
  start_watchdog(device.has_returned, setup.longest_call);
  VirtualLink line{device, setup.line};
  line.power_cycle();
  for (Order order; receive_message(socket, order);) {
    device.has_returned = true;
    if (order.resets_first) {
      line.skip_to(Instant{});
      line.power_cycle();
    }
    line.skip_to(order.now);
    line.send(order.bytes, order.error);
    if (!order.listen_until) continue;
    Report report;
    report.arrival = line.receive(report.bytes, *order.listen_until);
    report.now = line.now();
    report.quiet_until = line.quiet_until();
    send_message(socket, report);
  }
  static_cast<void>(std::fflush(stdout));
  _exit(0);
}

}  // namespace mbconform
