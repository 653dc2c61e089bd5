#include "conformance/image/engine_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>

#include "conformance/load/input_error.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

// No order covers more than some seconds of the chip's time.
constexpr Duration kLongestOrder = 5min;

// It lies beside mbconform in a build, and in libexec once it is installed.
std::string engine_for(ChipFamily family) {
  namespace fs = std::filesystem;
  const bool is_avr = family == ChipFamily::kAvr;
  const std::string name = is_avr ? "mbconform-avr" : "mbconform-stm32";
  std::error_code error;
  const fs::path own = fs::read_symlink("/proc/self/exe", error).parent_path();
  for (const fs::path& folder : {own, own / MBCONFORM_ENGINES_FROM_PROGRAM}) {
    if (access((folder / name).c_str(), X_OK) == 0) return folder / name;
  }
  throw InputError{fmt::format(
      "--image needs the helper program {}, which was not built. Install {}, and build mbconform again", name,
      is_avr ? "simavr's library (on Debian, libsimavr-dev)" : "Unicorn 2 (on Debian, libunicorn-dev)")};
}

}  // namespace

EngineProcess::EngineProcess(const EngineSetup& setup, Bytes flash) : program_{engine_for(setup.chip.family)} {
  start();
  std::uint32_t protocol = 0;
  const bool has_started = receive_item(socket_.number(), protocol);
  if (has_started && protocol == kEngineProtocol && send_item(socket_.number(), setup) &&
      send_items(socket_.number(), flash))
    return;
  end();
  fail(has_started ? "is from another version of mbconform"
                   : "could not start; a library that it needs may be missing");
}

EngineProcess::~EngineProcess() { end(); }

void EngineProcess::start() {
  std::array<int, 2> sockets{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets.data()) != 0) fail("could not be given a socket");
  socket_ = Descriptor{sockets[0]};
  const Descriptor engines_end{sockets[1]};
  child_ = fork();
  if (child_ < 0) fail("could not be given a process");
  if (child_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // Ctrl-C and `timeout` reach the whole process group.
    for (const int signal : {SIGINT, SIGHUP, SIGTERM}) static_cast<void>(std::signal(signal, SIG_IGN));
    dup2(sockets[1], kEnginesSocket);
    fcntl(kEnginesSocket, F_SETFD, 0);
    // A library may print, and a report may be going there.
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    execl(program_.c_str(), program_.c_str(), nullptr);
    _exit(127);
  }
  const timeval timeout = as_timeval(kLongestOrder);
  setsockopt(socket_.number(), SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
}

// Its copies end when the socket closes. It waits for them, so that their processor time is counted.
void EngineProcess::end() {
  socket_ = {};
  for (int tries = 0; child_ > 0 && waitpid(child_, nullptr, WNOHANG) == 0; ++tries) {
    if (tries == 500) kill(child_, SIGKILL);
    usleep(1000);
  }
  child_ = 0;
}

void EngineProcess::fail(std::string_view how) const {
  throw LinkError{fmt::format("the emulator {} {}. This says nothing about the firmware", program_, how)};
}

EngineReport EngineProcess::carry_out(const EngineOrder& order, std::vector<ChipEvent>& events) {
  constexpr std::uint32_t kMostEventsOfAReport = 1'000'000;
  EngineReport report;
  errno = 0;
  const bool has_answered = send_item(socket_.number(), order) && receive_item(socket_.number(), report) &&
                            report.event_count < kMostEventsOfAReport;
  events.resize(has_answered ? report.event_count : 0);
  if (!has_answered || !receive_items(socket_.number(), std::span{events}))
    fail(errno == EAGAIN ? "has stopped answering" : "has crashed");
  return report;
}

void EngineProcess::restore_state() {
  if (!send_item(socket_.number(), EngineOrder{EngineOrder::Kind::kRestoreState})) fail("has crashed");
}

}  // namespace mbconform
