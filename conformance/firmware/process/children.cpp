#include "conformance/firmware/process/children.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

#include "conformance/firmware/firmware_device.h"
#include "conformance/firmware/process/library.h"
#include "conformance/firmware/process/shared_memory.h"
#include "conformance/link/virtual_link.h"

namespace mbconform {
namespace {

// What a worker leaves for its launcher.
struct Legacy {
  CrashNote note;
  std::optional<Life> next_life;  // It has been told to make room for this one.
};

class Worker {
 public:
  Worker(int socket, const Life& life, const Firmware& firmware)
      : socket_{socket},
        life_{life.number},
        device_{make_firmware_device(firmware, life.line, life.unit)},
        line_{*device_, life.line} {}

  void carry_out(const Order& order) {
    if (!std::exchange(is_powered_, true) || order.resets_first) {
      line_.skip_to(Instant{});
      line_.power_cycle();
    }
    line_.skip_to(order.now);
    if (order.kind != Order::Kind::kSetValues) line_.send(order.bytes, order.error);
    if (order.kind == Order::Kind::kSend) return;
    Report report{.life = life_};
    if (order.kind == Order::Kind::kSetValues) {
      set_values(order, report.bytes);
    } else {
      report.arrival = line_.receive(report.bytes, order.listen_until);
    }
    report.now = line_.now();
    report.quiet_until = line_.quiet_until();
    report.host_use = device_->host_use();
    send_message(socket_, report);
  }

  void say_where_it_is_stuck(const CrashNote& note) {
    device_->visit_if_stuck(note_present_stack);
    send_message(socket_, Report{Report::Kind::kStack, life_});
    send_message(socket_, Death{0, note});
  }

 private:
  void set_values(const Order& order, WireBytes& codes) {
    Cell cell = order.first_cell;
    for (std::size_t index = 0; index < order.bytes.size() / 2; ++index, ++cell.address.value) {
      codes.byte(
          static_cast<std::uint8_t>(std::clamp(device_->set_value(cell, word_at(order.bytes, index)), -128, 127)));
    }
  }

  int socket_;
  std::uint32_t life_;
  std::unique_ptr<FirmwareDevice> device_;
  VirtualLink line_;
  bool is_powered_ = false;
};

Firmware load_and_greet(int socket, const Life& life, const FirmwareLoader& load) {
  Greeting greeting;
  Firmware firmware;
  try {
    firmware = load();
    greeting = {firmware.entry_points.style(), firmware.entry_points.set != nullptr, bool{firmware.restore_memory}};
  } catch (const std::exception& error) {
    for (const char character : std::string_view{error.what()})
      greeting.complaint.byte(static_cast<std::uint8_t>(character));
  }
  send_message(socket, Report{Report::Kind::kGreeting, life.number});
  send_message(socket, greeting);
  if (!greeting.complaint.empty()) _exit(0);
  return firmware;
}

[[noreturn]] void work(int socket, const Life& life, const FirmwareLoader& load, Legacy& legacy) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {kQuitSignal, kWhereSignal}) static_cast<void>(std::signal(signal, SIG_DFL));
  if (life.is_muted) dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  // Standard output may be carrying a report.
  dup2(STDERR_FILENO, STDOUT_FILENO);
  const Firmware firmware = load_and_greet(socket, life, load);
  watch_firmware(legacy.note, firmware.code, life.longest_call, life.is_muted);
  Worker worker{socket, life, firmware};
  for (Order order; !legacy.next_life && receive_message(socket, order);) {
    // UBSan may have reported something that the firmware has lived through.
    if (legacy.note.stack_count > 0) legacy.note = {};
    if (order.kind == Order::Kind::kNewLife) {
      legacy.next_life = order.life;
    } else if (order.kind == Order::Kind::kSayWhereItIsStuck) {
      worker.say_where_it_is_stuck(legacy.note);
    } else {
      worker.carry_out(order);
    }
  }
  static_cast<void>(std::fflush(stdout));
  _exit(0);
}

std::atomic<pid_t> running_worker = 0;

extern "C" void pass_to_the_worker(int signal) {
  const pid_t worker = running_worker;
  if (worker > 0) kill(worker, signal == kQuitSignal ? SIGKILL : signal);
  if (signal != kQuitSignal) return;
  if (worker > 0) waitpid(worker, nullptr, 0);
  _exit(0);
}

// Any other order is for a worker that has died.
Life await_new_life(int socket) {
  for (Order order; receive_message(socket, order);) {
    if (order.kind == Order::Kind::kNewLife) return order.life;
  }
  _exit(0);
}

}  // namespace

void launch_workers(int socket, const FirmwareLoader& load) {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  static_cast<void>(std::setvbuf(stdout, nullptr, _IOLBF, 0));
  for (const int signal : {kQuitSignal, kWhereSignal}) static_cast<void>(std::signal(signal, pass_to_the_worker));
  auto& legacy = share_with_children<Legacy>();
  for (;;) {
    const Life life = legacy.next_life ? *legacy.next_life : await_new_life(socket);
    legacy = {};
    const pid_t worker = fork();
    if (worker < 0) _exit(0);
    if (worker == 0) work(socket, life, load, legacy);
    running_worker = worker;
    int status = 0;
    while (waitpid(worker, &status, 0) < 0 && errno == EINTR) {
    }
    running_worker = 0;
    if (legacy.next_life) continue;
    send_message(socket, Report{Report::Kind::kDeath, life.number});
    send_message(socket, Death{status, legacy.note});
  }
}

FirmwareLoader loader_of(const std::string& library) {
  return [library, is_self_contained = keeps_its_own_state(ElfFile{library})] {
    return load_firmware(library, is_self_contained);
  };
}

}  // namespace mbconform
