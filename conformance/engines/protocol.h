#pragma once

#include <sys/socket.h>

#include <cerrno>
#include <optional>
#include <span>

#include "conformance/engines/chip.h"
#include "core/framing/frame.h"

namespace mbconform {

// What passes between mbconform and an engine, over a stream socket. Both come from one build, so the structs go as
// they are. Times count from the chip's power-up. A peripheral is named by its index in the ChipSpec.

inline constexpr int kEnginesSocket = 3;
inline constexpr std::uint32_t kEngineProtocol = 1;  // The engine sends it first.

struct PinId {
  std::uint8_t port = 0;
  std::uint8_t bit = 0;
};

// It is followed by the whole flash.
struct EngineSetup {
  ChipSpec chip;
  MemoryRegion code;              // From the image's first byte in flash to its last.
  std::uint32_t stack_limit = 0;  // The lowest address that the stack may use.
  std::optional<PinId> driver_pin;
  int line_data_bits = 8;
};

struct EngineOrder {
  enum class Kind : std::uint8_t {
    kSend,
    kSendAndListen,
    kKeepState,  // Each later kRestoreState returns to this moment.
    kRestoreState,
  };
  Kind kind = Kind::kSendAndListen;
  std::optional<std::uint8_t> uart;  // That the line is wired to.
  Instant now;
  Duration character{};
  LineError error = LineError::kNone;  // Of the middle byte.
  WireBytes bytes;
  Instant listen_until;
};

struct UartFormat {
  double baud = 0;
  int data_bits = 8;
  Parity parity = Parity::kNone;
  double stop_bits = 1;

  [[nodiscard]] double bits() const { return 1 + data_bits + (parity == Parity::kNone ? 0 : 1) + stop_bits; }
};

struct UartState {
  std::uint8_t peripheral = 0;
  UartFormat format;
};

struct ChipEvent {
  enum class Kind : std::uint8_t {
    kRequestBegins,
    kCharacter,  // The UART has begun to send one, until `end`.
    kPinHigh,
    kPinLow,
    kOverrun,
    kTouch,  // The first access to a peripheral that is not modelled.
    kWait,   // It has polled such a register for a long time.
  };
  Kind kind = Kind::kCharacter;
  Instant time;
  Instant end;
  std::uint32_t pc = 0;
  std::uint32_t address = 0;
};

// What has stopped the chip.
struct ChipStop {
  enum class Kind : std::uint8_t {
    kBadInstruction,
    kBreakpoint,
    kHardFault,
    kWildJump,
    kWildRead,
    kWildWrite,
    kStackOverflow,
    kUnhandledInterrupt,  // `address` is its number.
    kWatchdogReset,
    kSoftwareReset,
    kHalted,  // In an endless loop that no interrupt can end.
  };
  Kind kind = Kind::kHardFault;
  std::uint32_t pc = 0;
  std::uint32_t address = 0;
};

inline constexpr std::size_t kMostUarts = 8;

// It is followed by its events.
struct EngineReport {
  Instant now;
  std::uint32_t pc = 0;
  std::optional<ChipStop> stop;
  // The bytes that the chip has sent without a pause.
  WireBytes bytes;
  Instant first_start;
  Instant last_end;
  std::array<UartState, kMostUarts> receivers{};  // The UARTs that are listening.
  std::size_t receiver_count = 0;
  double core_hz = 0;
  bool runs_on_its_crystal = true;
  std::uint32_t event_count = 0;
};

// Both return false if the other side has gone.

template <class Item>
bool send_items(int socket, std::span<const Item> items) {
  static_assert(std::is_trivially_destructible_v<Item>, "it must own no memory elsewhere");
  for (auto rest = std::as_bytes(items); !rest.empty();) {
    const ssize_t sent = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    rest = rest.subspan(sent < 0 ? 0 : static_cast<std::size_t>(sent));
  }
  return true;
}

template <class Item>
bool receive_items(int socket, std::span<Item> items) {
  for (auto rest = std::as_writable_bytes(items); !rest.empty();) {
    const ssize_t got = recv(socket, rest.data(), rest.size(), 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    rest = rest.subspan(got < 0 ? 0 : static_cast<std::size_t>(got));
  }
  return true;
}

template <class Item>
bool send_item(int socket, const Item& item) {
  return send_items(socket, std::span{&item, 1}.subspan(0));
}

template <class Item>
bool receive_item(int socket, Item& item) {
  return receive_items(socket, std::span{&item, 1}.subspan(0));
}

}  // namespace mbconform
