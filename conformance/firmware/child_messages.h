#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <functional>

#include "conformance/firmware/entry_points.h"
#include "conformance/link/link.h"
#include "core/base/address.h"

namespace mbconform {

// What passes between a FirmwareLink and its child. Both are the same program, so the structs go as they are.
// Times count from the child's power-up.

struct Order {
  Instant now;
  bool resets_first = false;
  std::optional<Instant> listen_until;  // With it, a Report comes back.
  LineError error = LineError::kNone;
  WireBytes bytes;  // To send first.
};

struct Report {
  Instant now;
  std::optional<Arrival> arrival;
  Instant quiet_until;  // Left alone, the firmware does nothing before this.
  WireBytes bytes;
};

// The child's first message.
struct Greeting {
  bool sees_timing = false;
  ByteBuffer<2048> complaint;  // Why the firmware cannot be used.
};

inline constexpr int kEndlessLoopStatus = 113;

template <class Message>
bool send_message(int socket, const Message& message) {
  static_assert(std::is_trivially_destructible_v<Message>, "it must own no memory elsewhere");
  ssize_t sent = 0;
  do {
    sent = send(socket, &message, sizeof message, MSG_NOSIGNAL);
  } while (sent < 0 && errno == EINTR);
  return sent == sizeof message;
}

// False if the other side has gone, or the socket's timeout has passed.
template <class Message>
bool receive_message(int socket, Message& message) {
  ssize_t got = 0;
  do {
    got = recv(socket, &message, sizeof message, 0);
  } while (got < 0 && errno == EINTR);
  return got == sizeof message;
}

struct ChildSetup {
  std::function<EntryPoints()> load;  // Called in the child.
  LineSettings line;
  Unit unit;
  Duration longest_call;  // Of processor time.
  bool is_muted = false;  // What the firmware and its sanitizers print is dropped.
};

// For a sanitizer's hook: a report that nobody will see takes a second to make, so a muted child ends before it.
void end_muted_child();

// The child's whole life.
[[noreturn]] void serve_parent(int socket, const ChildSetup& setup);

}  // namespace mbconform
