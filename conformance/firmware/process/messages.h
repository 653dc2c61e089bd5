#pragma once

#include <sys/socket.h>

#include <cerrno>

#include "conformance/firmware/board.h"
#include "conformance/firmware/process/crash_report.h"

namespace mbconform {

// What passes between a FirmwareProcess and its children. All are the same program, so the structs go as they are.
// Times count from the firmware's power-up.

// The firmware's life in one process.
struct Life {
  std::uint32_t number = 0;
  LineSettings line;
  Unit unit;
  Duration longest_call = kLongestCall;
  bool is_muted = false;  // What the firmware and its sanitizers print is dropped.
};

struct Order {
  enum class Kind : std::uint8_t {
    kNewLife,  // Gets a Greeting.
    kSend,
    kSendAndListen,
    kSetValues,  // `bytes` are the values. Those of the Report are the codes.
    kSayWhereItIsStuck,
  };
  Kind kind = Kind::kSend;
  Life life;
  bool resets_first = false;
  Instant now;
  Instant listen_until;
  LineError error = LineError::kNone;
  Cell first_cell{};
  WireBytes bytes;
};

struct Report {
  enum class Kind : std::uint8_t {
    kDone,
    kGreeting,  // One follows.
    kDeath,     // One follows.
    kStack,     // A Death follows, of which only the stacks mean anything.
  };
  Kind kind = Kind::kDone;
  std::uint32_t life = 0;
  Instant now;
  std::optional<Arrival> arrival;
  Instant quiet_until;  // Left alone, the firmware does nothing before this.
  HostUse host_use;
  WireBytes bytes;
};

struct Greeting {
  EntryPoints::Style style{};
  bool takes_values = false;
  bool restores_its_memory = false;
  ByteBuffer<2048> complaint;  // Why the firmware cannot be used.
};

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

}  // namespace mbconform
