#include <poll.h>
#include <sys/socket.h>

#include <list>
#include <thread>

#include "conformance/link/tcp.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostClients = 16;

class Client final : private Transmitter {
 public:
  Client(Descriptor socket, std::optional<Mode> mode) : socket_{std::move(socket)}, mode_{mode} {}

  [[nodiscard]] const Descriptor& socket() const { return socket_; }

  // Serves what has come, and whatever a timer has made complete.
  void attend(SerialSlave& slave) {
    std::array<std::uint8_t, 1024> block{};
    const ssize_t count = recv(socket_.number(), block.data(), block.size(), 0);
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) socket_ = {};
    const Bytes bytes = std::span{block}.first(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    if (!receiver_ && !bytes.empty()) {
      receiver_ = slave.new_receiver(
          mode_.value_or(std::holds_alternative<Frame>(open_rtu_frame(bytes)) ? Mode::kRtu : Mode::kTcp));
    }
    if (!receiver_) return;
    const Instant now = host_time();
    for (const std::uint8_t byte : bytes)
      slave.handle(*receiver_, receiver_->on_byte(byte, now, LineError::kNone), now, *this);
    slave.handle(*receiver_, receiver_->on_idle(now), now, *this);
    if (!bytes.empty()) last_used = now;
  }

  [[nodiscard]] Instant deadline() const {
    return receiver_ ? receiver_->deadline().value_or(Instant::max()) : Instant::max();
  }

  Instant last_used = host_time();

 private:
  void transmit(Bytes bytes, Instant start) override {
    std::this_thread::sleep_for(start - host_time());
    if (socket_.is_open() && !send_all(socket_, bytes)) socket_ = {};
  }

  Descriptor socket_;
  std::optional<Mode> mode_;
  std::optional<Receiver> receiver_;
};

}  // namespace

void serve_connections(SerialSlave& slave, const Endpoint& endpoint, std::optional<Mode> mode,
                       const std::atomic<bool>& stop, const std::function<void(const Endpoint&)>& on_listening) {
  Endpoint own = endpoint;
  const Descriptor listener = listening_socket(own);
  on_listening(own);
  std::list<Client> connections;
  while (!stop) {
    std::vector<pollfd> watched{{.fd = listener.number(), .events = POLLIN}};
    Instant wake = host_time() + 100ms;
    for (const Client& connection : connections) {
      watched.push_back({.fd = connection.socket().number(), .events = POLLIN});
      wake = std::min(wake, connection.deadline());
    }
    poll(watched.data(), watched.size(), static_cast<int>(std::max<Duration>(wake - host_time() + 1ms, 0s) / 1ms));
    for (Client& connection : connections) connection.attend(slave);
    connections.remove_if([](const Client& connection) { return !connection.socket().is_open(); });

    Descriptor caller{accept4(listener.number(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC)};
    if (!caller.is_open()) continue;
    // The standard's advice: the one that has been idle longest makes room.
    if (connections.size() == kMostClients) {
      connections.erase(std::min_element(connections.begin(), connections.end(),
                                         [](const auto& a, const auto& b) { return a.last_used < b.last_used; }));
    }
    connections.emplace_back(std::move(caller), mode);
  }
}

}  // namespace mbconform
