#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <charconv>
#include <system_error>

#include "conformance/link/tcp.h"

namespace mbconform {
namespace {

constexpr Duration kLongestConnect = 4s;
constexpr int kOn = 1;

// Returns the first socket for which `use` gives 0; otherwise it gives an errno.
Descriptor first_usable_socket(const Endpoint& endpoint, std::string_view verb,
                               const std::function<int(const Descriptor&, const addrinfo&)>& use) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found)) {
    throw LinkError{fmt::format("cannot {} {}: {}", verb, endpoint.text(), gai_strerror(error))};
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> addresses{found, freeaddrinfo};
  int error = 0;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    Descriptor made{socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)};
    setsockopt(made.number(), IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof kOn);
    error = made.is_open() ? use(made, *address) : errno;
    if (error == 0) return made;
  }
  throw LinkError{fmt::format("cannot {} {}: {}", verb, endpoint.text(), std::generic_category().message(error))};
}

}  // namespace

std::optional<Endpoint> Endpoint::parse(std::string_view text) {
  constexpr std::uint16_t kDefaultPort = 502;
  Endpoint endpoint{.port = kDefaultPort};
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos && !text.ends_with(']')) {
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data() + colon + 1, end, endpoint.port);
    if (error != std::errc{} || stop != end) return std::nullopt;
    text = text.substr(0, colon);
  }
  const bool is_bracketed = text.starts_with('[') && text.ends_with(']');
  endpoint.host = is_bracketed ? text.substr(1, text.size() - 2) : text;
  if (endpoint.host.empty() || (!is_bracketed && text.find(':') != std::string_view::npos)) return std::nullopt;
  return endpoint;
}

std::string Endpoint::text() const {
  return fmt::format("{}:{}", host.find(':') == std::string::npos ? host : '[' + host + ']', port);
}

Descriptor connected_socket(const Endpoint& endpoint) {
  return first_usable_socket(endpoint, "connect to", [](const Descriptor& socket, const addrinfo& address) {
    if (connect(socket.number(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS) return errno;
    if (!socket.wait_for(POLLOUT, host_time() + kLongestConnect)) return ETIMEDOUT;
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket.number(), SOL_SOCKET, SO_ERROR, &error, &size);
    return error;
  });
}

Descriptor listening_socket(Endpoint& endpoint) {
  Descriptor listener =
      first_usable_socket(endpoint, "listen on", [](const Descriptor& socket, const addrinfo& address) {
        setsockopt(socket.number(), SOL_SOCKET, SO_REUSEADDR, &kOn, sizeof kOn);
        return bind(socket.number(), address.ai_addr, address.ai_addrlen) == 0 &&
                       listen(socket.number(), SOMAXCONN) == 0
                   ? 0
                   : errno;
      });
  sockaddr_in6 address{};  // The port has the same place in an IPv4 address.
  socklen_t size = sizeof address;
  getsockname(listener.number(), reinterpret_cast<sockaddr*>(&address), &size);
  endpoint.port = ntohs(address.sin6_port);
  return listener;
}

bool send_all(const Descriptor& socket, Bytes bytes) {
  for (const Instant give_up = host_time() + 1s; !bytes.empty() && socket.wait_for(POLLOUT, give_up);) {
    const ssize_t sent = send(socket.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN && errno != EINTR) return false;
    bytes = bytes.subspan(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
  }
  return bytes.empty();
}

}  // namespace mbconform
