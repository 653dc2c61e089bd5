#include "conformance/target/network_target.h"

#include <fmt/format.h>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

class NetworkTarget final : public Target {
 public:
  explicit NetworkTarget(const TargetSetup& setup)
      : link_{connect_to(Endpoint::parse(setup.address).value(), setup.options.line)} {}

  Link& link() override { return *link_; }

  void complete(RunRecord& record) override {
    record.notes.emplace_back(
        "the link is a network: response times include its delay, and wire timing was not tested");
  }

 private:
  std::unique_ptr<Link> link_;
};

TargetOption endpoint_option(const std::string& name, std::string help) {
  return {name, "HOST:PORT", std::move(help), [name](const std::string& value) { endpoint_of(name, value); }};
}

}  // namespace

Endpoint endpoint_of(std::string_view option, const std::string& text) {
  if (text.starts_with('/'))
    throw InputError{fmt::format("{} takes HOST:PORT. For a serial port, use --port {}", option, text)};
  const auto endpoint = Endpoint::parse(text);
  if (!endpoint)
    throw InputError{fmt::format("{} takes HOST:PORT, such as localhost:502 or [::1]:502, not '{}'", option, text)};
  return *endpoint;
}

TargetKind tcp_target() {
  return {.option = endpoint_option("--tcp", "The device is this Modbus TCP server, or is behind this gateway"),
          .open = open_as<NetworkTarget>,
          .mode = Mode::kTcp};
}

TargetKind rtu_over_tcp_target() {
  return {.option = endpoint_option(
              "--rtu-over-tcp", "The device is behind this serial device server, which passes RTU frames on unchanged"),
          .open = open_as<NetworkTarget>};
}

}  // namespace mbconform
