#include <poll.h>
#include <sys/socket.h>

#include <map>
#include <thread>

#include "conformance/link/tcp.h"

namespace mbconform {
namespace {

class TcpLink final : public Link {
 public:
  TcpLink(Endpoint endpoint, LineSettings line)
      : endpoint_{std::move(endpoint)}, socket_{connected_socket(endpoint_)}, character_{line.timing().character} {}

  [[nodiscard]] Instant now() const override { return host_time(); }
  [[nodiscard]] std::size_t connections() const override { return number_; }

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
    if (socket_.is_open()) hang_up();
    for (int tries = 0; tries < 4 && !socket_.is_open(); ++tries) {
      std::this_thread::sleep_for(500ms * tries);
      try {
        connect();
      } catch (const LinkError&) {
        // It may be starting again.
      }
    }
    return socket_.is_open();
  }

  bool connect_again() override {
    try {
      Descriptor another = connected_socket(endpoint_);
      aside_[number_] = std::move(socket_);
      use(std::move(another), ++made_);
      return true;
    } catch (const LinkError&) {
      return false;
    }
  }

  void switch_to(std::size_t connection) override {
    aside_[number_] = std::move(socket_);
    use(std::move(aside_[connection]), connection);
    aside_.erase(connection);
  }

  void disconnect(std::size_t connection) override { aside_.erase(connection); }

 private:
  void connect() {
    use(connected_socket(endpoint_), made_ + 1);
    made_ = number_;
  }

  void use(Descriptor socket, std::size_t number) {
    socket_ = std::move(socket);
    number_ = number;
    closing_ = socket_.is_open() ? std::nullopt : std::optional{Closing::kClosed};
  }

  // A server that takes one connection at a time needs a moment to notice that ours has gone. Most show that they have,
  // by closing their end.
  void hang_up() {
    const Instant give_up = now() + 20ms;
    shutdown(socket_.number(), SHUT_WR);
    for (WireBytes dropped; socket_.is_open() && now() < give_up;) receive(dropped, give_up);
    socket_ = {};
    std::this_thread::sleep_for(2ms);
  }

  void note_closing(Closing how) {
    socket_ = {};
    closing_ = how;
  }

  Endpoint endpoint_;
  Descriptor socket_;
  Duration character_;
  std::size_t number_ = 1;
  std::size_t made_ = 1;
  std::map<std::size_t, Descriptor> aside_;
  std::optional<Closing> closing_;
};

}  // namespace

std::unique_ptr<Link> connect_to(const Endpoint& endpoint, LineSettings line) {
  return std::make_unique<TcpLink>(endpoint, line);
}

}  // namespace mbconform
