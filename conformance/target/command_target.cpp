#include "conformance/target/command_target.h"

#include "conformance/link/command_link.h"
#include "conformance/load/input_error.h"
#include "conformance/load/option_values.h"

namespace mbconform {
namespace {

Duration boot_time_from(const std::string& value) {
  return std::chrono::seconds{option_number("--boot", value, 1, 3600)};
}

bool is_a_server(const std::string& command) { return command.find(CommandLink::kTcpPortMark) != std::string::npos; }

void require_port_mark(const std::string& command) {
  if (is_a_server(command) == (command.find(CommandLink::kPortMark) != std::string::npos)) {
    throw InputError{
        "--exec: the command needs {port}, which stands for the pseudo-terminal that it is to open, or else "
        "{tcp_port}, for the port on which it is to listen"};
  }
}

class CommandTarget final : public Target {
 public:
  explicit CommandTarget(const TargetSetup& setup)
      : command_{setup.address},
        link_{command_, setup.options.line, boot_time_from(value_of(setup.words, "--boot").value_or("20"))} {}

  Link& link() override { return link_; }

  void complete(RunRecord& record) override {
    record.target = "command " + command_;
    record.target_output = link_.finish();
    if (!is_a_server(command_)) {
      record.notes.emplace_back(
          "the command is on a pseudo-terminal, so speed, parity and wire timing were not tested");
    }
  }

 private:
  std::string command_;
  CommandLink link_;
};

}  // namespace

TargetKind command_target() {
  return {
      .option =
          {"--exec", "'COMMAND {port}'",
           "Start this command and test it. It must open the pseudo-terminal {port}, or serve Modbus TCP on {tcp_port}",
           require_port_mark},
      .open = open_as<CommandTarget>,
      .more_options = {{"--boot", "SECONDS", "How long the command of --exec may take to start (default: 20)",
                        boot_time_from}},
      .is_real = false,
      .usual_mode = [](const std::string& command) {
        return is_a_server(command) ? std::optional{Mode::kTcp} : std::nullopt;
      }};
}

}  // namespace mbconform
