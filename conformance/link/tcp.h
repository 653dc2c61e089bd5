#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>

#include "conformance/link/descriptor.h"
#include "core/slave/serial_slave.h"

namespace mbconform {

struct Endpoint {
  std::string host;
  std::uint16_t port = 0;

  // "HOST:PORT", "[IPV6]:PORT", or a host alone for port 502.
  static std::optional<Endpoint> parse(std::string_view text);
  [[nodiscard]] std::string text() const;
};

// A connection to a server or a gateway. If the other side closes it, the next frame goes out on a new one.
// `line` is that behind a serial device server. Throws a LinkError if no connection can be made.
std::unique_ptr<Link> connect_to(const Endpoint& endpoint, LineSettings line);

// Serves any number of connections until `stop` is set, after telling `on_listening` the port that it got. Without a
// mode, a connection is RTU if its first bytes have a good CRC, and Modbus TCP otherwise.
void serve_connections(SerialSlave& slave, const Endpoint& endpoint, std::optional<Mode> mode,
                       const std::atomic<bool>& stop, const std::function<void(const Endpoint&)>& on_listening);

// sockets.cpp. These throw a LinkError, and give sockets that never block.
Descriptor connected_socket(const Endpoint& endpoint);
Descriptor listening_socket(Endpoint& endpoint);
// Returns whether all of the bytes went out within a second.
bool send_all(const Descriptor& socket, Bytes bytes);

}  // namespace mbconform
