#include <poll.h>
#include <sys/socket.h>

#include <thread>

#include "conformance/link/tcp.h"

namespace mbconform {
namespace {

class TcpLink final : public Link {
 public:
  TcpLink(Endpoint endpoint, LineSettings line)
      : endpoint_{std::move(endpoint)}, socket_{connected_socket(endpoint_)}, character_{line.timing().character} {}

  [[nodiscard]] Instant now() const override { return host_time(); }
  [[nodiscard]] std::size_t connections() const override { return connections_; }

  [[nodiscard]] Medium medium() const override { return Medium::kNetwork; }
  [[nodiscard]] std::optional<Closing> closing() const override { return closing_; }

  Instant send(Bytes bytes, LineError /*error*/) override {
    if (!socket_.is_open()) connect();
    // A device server still has to put the bytes on its line.
    const Instant end = now() + character_ * std::ssize(bytes);
    if (!send_all(socket_, bytes)) note_closing(Closing::kReset);
    return end;
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    if (!socket_.is_open()) std::this_thread::sleep_for(deadline - now());
    std::array<std::uint8_t, 1024> block{};
    while (socket_.is_open() && socket_.wait_for(POLLIN, deadline)) {
      const ssize_t count = recv(socket_.number(), block.data(), block.size(), 0);
      if (count == 0) note_closing(Closing::kClosed);
      if (count < 0 && errno != EAGAIN && errno != EINTR) note_closing(Closing::kReset);
      if (count <= 0) continue;
      into.append(std::span{block}.first(static_cast<std::size_t>(count)));
      return Arrival{now(), now()};
    }
    return std::nullopt;
  }

  bool reconnect() override {
    // A server that takes one connection at a time needs a moment to notice that ours has gone.
    const Duration moment = socket_.is_open() ? 20ms : 0ms;
    socket_ = {};
    for (int tries = 0; tries < 4 && !socket_.is_open(); ++tries) {
      std::this_thread::sleep_for(moment + 500ms * tries);
      try {
        connect();
      } catch (const LinkError&) {
        // It may be starting again.
      }
    }
    return socket_.is_open();
  }

 private:
  void connect() {
    socket_ = connected_socket(endpoint_);
    ++connections_;
    closing_.reset();
  }

  void note_closing(Closing how) {
    socket_ = {};
    closing_ = how;
  }

  Endpoint endpoint_;
  Descriptor socket_;
  Duration character_;
  std::size_t connections_ = 1;
  std::optional<Closing> closing_;
};

}  // namespace

std::unique_ptr<Link> connect_to(const Endpoint& endpoint, LineSettings line) {
  return std::make_unique<TcpLink>(endpoint, line);
}

}  // namespace mbconform
