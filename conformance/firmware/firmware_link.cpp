#include "conformance/firmware/firmware_link.h"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <system_error>
#include <utility>

#include "conformance/link/command.h"
#include "conformance/load/input_error.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

// Firmware that has hung once gets less time, so that a run which meets the fault often still ends soon.
constexpr Duration kLongestCall = 500ms;
constexpr Duration kLongestLaterCall = 25ms;
constexpr Duration kLongestBlock = 15s;
constexpr Duration kLongestLaterBlock = 2s;
constexpr int kCrashesShown = 3;

Crash ending_of(int status) {
  if (WIFSIGNALED(status)) return crash_of(status);
  if (WEXITSTATUS(status) == kEndlessLoopStatus) return {Crash::Kind::kHalted, "is stuck in an endless loop"};
  return {Crash::Kind::kAborted,
          fmt::format("ended its process with status {}, by exit() or through a sanitizer", WEXITSTATUS(status))};
}

LinkError process_error() {
  return LinkError{"cannot start a process for the firmware: " + std::generic_category().message(errno)};
}

}  // namespace

FirmwareLink::FirmwareLink(std::function<EntryPoints()> load, LineSettings line, Unit unit)
    : setup_{std::move(load), line, unit, kLongestCall},
      character_{line.timing().character},
      longest_block_{kLongestBlock} {
  start();
}

void FirmwareLink::start() {
  std::array<int, 2> sockets{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets.data()) != 0) throw process_error();
  static_cast<void>(std::fflush(nullptr));  // Or the child would write our buffers again.
  child_ = fork();
  if (child_ == 0) {
    close(sockets[0]);
    serve_parent(sockets[1], setup_);
  }
  close(sockets[1]);
  socket_ = sockets[0];
  if (child_ < 0) throw process_error();
  const timeval timeout = as_timeval(longest_block_);
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);

  Greeting greeting;
  errno = 0;
  if (!receive_message(socket_, greeting)) {
    note_death();
    throw InputError{fmt::format("while it was being loaded, the firmware {}", crash_->how)};
  }
  sees_timing_ = greeting.sees_timing;
  if (greeting.complaint.empty()) return;
  stop();
  throw InputError{std::string{greeting.complaint.view().begin(), greeting.complaint.view().end()}};
}

int FirmwareLink::stop() {
  int status = 0;
  if (child_ > 0) {
    // A process that is already on its way out keeps its own status.
    kill(child_, SIGKILL);
    while (waitpid(child_, &status, 0) < 0 && errno == EINTR) {
    }
  }
  if (socket_ >= 0) close(socket_);
  child_ = 0;
  socket_ = -1;
  return status;
}

void FirmwareLink::note_death() {
  const bool is_blocked = errno == EAGAIN;
  const int status = stop();
  crash_ = is_blocked ? Crash{Crash::Kind::kHalted, "is blocked: it waits for something that never comes"}
                      : ending_of(status);
  if (is_blocked) longest_block_ = kLongestLaterBlock;
  if (WIFEXITED(status) && WEXITSTATUS(status) == kEndlessLoopStatus) setup_.longest_call = kLongestLaterCall;
  if (++crashes_ >= kCrashesShown) mute();
}

Instant FirmwareLink::send(Bytes bytes, LineError error) {
  errno = 0;
  if (unsent_ && !crash_ && !send_message(socket_, *unsent_)) note_death();
  unsent_ = new_order();
  unsent_->error = error;
  unsent_->bytes.append(bytes);
  uptime_ += character_ * std::ssize(bytes);
  return now();
}

std::optional<Arrival> FirmwareLink::receive(WireBytes& into, Instant deadline) {
  const Instant until{deadline - powered_at_};
  Report report{.now = std::max(uptime_, until), .quiet_until = quiet_until_};
  if (!crash_ && (unsent_ || until >= quiet_until_)) {
    Order order = unsent_ ? *std::exchange(unsent_, std::nullopt) : new_order();
    order.listen_until = until;
    errno = 0;
    if (!send_message(socket_, order) || !receive_message(socket_, report)) note_death();
  }
  uptime_ = report.now;
  quiet_until_ = report.quiet_until;
  if (!report.arrival) return std::nullopt;
  into.append(report.bytes);
  const Duration offset = powered_at_.time_since_epoch();
  return Arrival{report.arrival->start + offset, report.arrival->end + offset};
}

void FirmwareLink::restart_clock() {
  powered_at_ = now() > kLatestPowerUp ? Instant{} : now();
  uptime_ = Instant{};
  quiet_until_ = Instant::max();  // Firmware is first polled after its first byte.
  unsent_.reset();
}

bool FirmwareLink::power_cycle() {
  stop();
  restart_clock();
  is_reset_due_ = false;
  crash_.reset();
  start();
  return true;
}

bool FirmwareLink::change_line(LineSettings line) {
  setup_.line = line;
  character_ = line.timing().character;
  return power_cycle();
}

bool FirmwareLink::reset_device() {
  if (crash_) return power_cycle();
  restart_clock();
  return is_reset_due_ = true;
}

}  // namespace mbconform
