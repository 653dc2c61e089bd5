#include "conformance/target/port_target.h"

#include <fmt/format.h>

#include <filesystem>

#include "conformance/link/port_access.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "conformance/load/option_values.h"
#include "reports/text.h"

namespace mbconform {
namespace {

class PortTarget final : public Target {
 public:
  explicit PortTarget(const TargetSetup& setup)
      : path_{setup.address},
        port_{open_port(setup.words, setup.options.line)},
        note_{port_->is_pseudo_terminal()
                  ? "the port is a pseudo-terminal, so speed, parity and wire timing were not tested"
                  : fmt::format("the port's timing resolution is about {}, so finer timing was not tested",
                                duration_text(port_->resolution()))} {}

  Link& link() override { return *port_; }

  void complete(RunRecord& record) override {
    record.notes.push_back(note_);
    if (Summary{record}.exit_status() == kExitConforms) return;
    const auto add_hint = [&](const std::string& hint) {
      (record.results.empty() ? record.stopped_because.append(". Also, ") : record.notes.emplace_back()) += hint;
    };
    // A pseudo-terminal is often held open on purpose, so another holder is named only if something went wrong.
    if (const std::string holder = holder_of(path_); !holder.empty())
      add_hint(holder + " has the port open too; if it reads from the port, mbconform misses those replies");
    // Once the device has answered, the settings are proved.
    if (const std::string doubt = port_->doubt_about_settings(); !doubt.empty() && record.results.empty())
      add_hint(doubt);
  }

 private:
  std::string path_;
  std::unique_ptr<Port> port_;
  std::string note_;
};

// Other tools have one option for every kind of port.
void refuse_what_is_no_path(const std::string& value) {
  if (std::error_code error; value.find('/') != std::string::npos || std::filesystem::exists(value, error)) return;
  if (parse_integer(value)) {
    throw InputError{
        fmt::format("--port takes a serial port, such as /dev/ttyUSB0. For TCP port {0}, use --tcp HOST:{0}", value)};
  }
  if (value.starts_with("COM") || value.starts_with("tty")) {
    throw InputError{
        "--port takes the whole path of a serial port, such as /dev/ttyUSB0; 'mbconform list ports' shows them"};
  }
  const bool is_numeric = !value.empty() && value.find_first_not_of("0123456789.") == std::string::npos;
  if (is_numeric || value.find(':') != std::string::npos || value == "localhost") {
    throw InputError{
        fmt::format("--port takes a serial port, such as /dev/ttyUSB0. For a Modbus TCP server, use --tcp {}", value)};
  }
}

bool is_on(std::string_view option, const std::string& value) { return option_switch(option, value, {"on", "off"}); }

TargetOption modem_line(const std::string& option, std::string_view name) {
  return {option, "on|off", fmt::format("The port's {} line (default: on)", name),
          [option](const std::string& value) { is_on(option, value); }};
}

}  // namespace

std::unique_ptr<Port> open_port(const TargetWords& words, LineSettings line) {
  const auto state_of = [&](std::string_view option) {
    const auto value = value_of(words, option);
    return value ? std::optional{is_on(option, *value)} : std::nullopt;
  };
  return open_port(words.at("--port"), {line, state_of("--dtr"), state_of("--rts"), words.contains("--rs485")});
}

TargetKind port_target() {
  return {.option = {"--port", "PATH", "The device is on this serial port or pseudo-terminal", refuse_what_is_no_path},
          .open = open_as<PortTarget>,
          .more_options = {modem_line("--dtr", "DTR"),
                           modem_line("--rts", "RTS"),
                           {"--rs485", "", "Have the kernel's driver raise RTS while it sends"}},
          .address_is_a_path = true};
}

}  // namespace mbconform
