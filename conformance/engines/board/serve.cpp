#include "conformance/engines/board/serve.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

namespace mbconform {
namespace {

constexpr int kRestoreStatus = 10;

// A state is kept by a process that waits, while copies of it carry out the orders. This returns in each copy, and
// says whether that is the first.
bool keep_state() {
  for (bool is_first = true;; is_first = false) {
    const pid_t copy = fork();
    if (copy == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      return is_first;
    }
    int status = 0;
    while (copy > 0 && waitpid(copy, &status, 0) < 0 && errno == EINTR) {
    }
    if (copy < 0 || !WIFEXITED(status) || WEXITSTATUS(status) != kRestoreStatus) _exit(0);
  }
}

}  // namespace

int serve_orders(MachineFactory make_machine) {
  EngineSetup setup;
  if (!send_item(kEnginesSocket, kEngineProtocol) || !receive_item(kEnginesSocket, setup)) {
    static_cast<void>(std::fputs("This is a helper program of 'mbconform run --image', which starts it.\n", stderr));
    return 2;
  }
  std::vector<std::uint8_t> flash(setup.chip.flash.size);
  if (!receive_items(kEnginesSocket, std::span{flash})) return 2;
  Board board{setup};
  const std::unique_ptr<Machine> machine = make_machine(board, flash);
  if (!machine) return 1;
  board.attach(*machine);
  for (EngineOrder order; receive_item(kEnginesSocket, order);) {
    if (order.kind == EngineOrder::Kind::kRestoreState) _exit(kRestoreStatus);
    if (order.kind == EngineOrder::Kind::kKeepState) {
      if (!keep_state()) continue;
      order = {.kind = EngineOrder::Kind::kSend};
    }
    const EngineReport report = board.carry_out(order);
    const std::vector<ChipEvent> events = board.take_events();
    if (!send_item(kEnginesSocket, report) || !send_items(kEnginesSocket, std::span{events})) break;
  }
  // Freeing the emulator's memory would only take time.
  _exit(0);
}

}  // namespace mbconform
