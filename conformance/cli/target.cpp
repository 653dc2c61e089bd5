#include "conformance/cli/target.h"

#include <fmt/core.h>

#include "conformance/cli/outputs.h"
#include "conformance/firmware/firmware_link.h"
#include "conformance/lab/journal.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/link/command_link.h"
#include "conformance/link/port.h"
#include "conformance/link/port_access.h"
#include "conformance/link/virtual_link.h"
#include "conformance/load/profile_loader.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// A register in EEPROM is good for 100,000 writes or so.
constexpr std::size_t kWritesOfARun = 500;

JournalHeading heading_of(const Arguments& arguments, const Plan& plan) {
  JournalHeading heading{plan.profile_argument, "--port",          arguments.port.value_or(""),
                         plan.options.line,     plan.options.unit, plan.options.allowed};
  if (!arguments.port) {
    std::tie(heading.target_option, heading.target) =
        arguments.tcp ? std::pair{"--tcp", *arguments.tcp} : std::pair{"--rtu-over-tcp", *arguments.rtu_over_tcp};
  }
  // It may be used from another folder.
  const std::vector<std::string> builtin = builtin_profile_names();
  if (std::count(builtin.begin(), builtin.end(), heading.profile) == 0)
    heading.profile = std::filesystem::absolute(heading.profile);
  if (arguments.port) heading.target = std::filesystem::absolute(heading.target);
  return heading;
}

bool user_agrees(const Arguments& arguments, const Plan& plan, const std::string& target) {
  if (plan.options.allowed < Level::kDisruptive || arguments.yes || plan.continues_a_journal) return true;
  std::string question = fmt::format("With --allow {}, this run may do the following to unit {} on {}:\n",
                                     name_of(plan.options.allowed), plan.options.unit.value, printable(target));
  for (const std::string& phrase : what_may_move(plan.profile, plan.options.settings, plan.options.allowed))
    question += fmt::format("  - {}\n", printable(phrase));
  return ask_on_a_terminal(question + "Go ahead?").value_or(true);
}

RunRecord on_link(const Arguments& arguments, const Plan& plan, const JournalHeading& heading,
                  const std::function<RunRecord(Link&)>& work) {
  if (!arguments.port) {
    RunRecord record = work(*connect_to(endpoint_of(heading.target_option, heading.target), plan.options.line));
    record.notes.emplace_back(
        "the link is a network, so times are good only to its delay, and wire timing went untested");
    return record;
  }
  const std::unique_ptr<Port> port = open_port(*arguments.port, port_options(arguments, plan.options.line));
  const std::string note = port->is_pseudo_terminal()
                               ? "the port is a pseudo-terminal, so speed, parity and wire timing went untested"
                               : fmt::format("the port's timing resolution is about {}, so finer timing went untested",
                                             duration_text(port->resolution()));
  RunRecord record = work(*port);
  record.notes.push_back(note);
  // A pseudo-terminal is often held open on purpose, so this is no reason to refuse it.
  if (const std::string holder = Summary{record}.exit_status() != kExitConforms ? holder_of(*arguments.port) : "";
      !holder.empty()) {
    (record.results.empty() ? record.stopped_because.append(". Also, ") : record.notes.emplace_back()) +=
        holder + " has the port open too, and takes replies away if it reads";
  }
  return record;
}

RunRecord on_real_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const JournalHeading heading = heading_of(arguments, plan);
  std::vector<std::string> warnings;
  for (const std::filesystem::path& path :
       plan.continues_a_journal ? std::vector<std::filesystem::path>{} : unfinished_journals(heading)) {
    warnings.push_back(fmt::format(
        "an earlier run left an unfinished journal, so this device may not be as it was: mbconform restore {}",
        shell_quoted(path.string())));
    fmt::print(stderr, "mbconform: WARNING: {}\n", printable(warnings.back()));
  }
  std::optional<Journal> journal;
  if (plan.options.allowed > Level::kRead || arguments.journal)
    journal.emplace(arguments.journal, heading, plan.continues_a_journal);
  if (journal)
    plan.options.keep_journal = [&](const Session& session, const RunFacts& facts) { journal->record(session, facts); };

  RunRecord record{
      .profile = plan.profile.name, .title = plan.profile.title, .line = plan.options.line, .unit = plan.options.unit};
  try {
    if (!user_agrees(arguments, plan, heading.target)) throw LinkError{"nothing was sent, as you did not agree"};
    plan.options.interrupt = &interrupt_flag();
    record = on_link(arguments, plan, heading, work);
  } catch (const LinkError& error) {
    record.stopped_because = error.what();
  }
  record.target = arguments.port.value_or(heading.target);
  record.notes.insert(record.notes.end(), warnings.begin(), warnings.end());
  if (journal && !journal->is_finished()) record.journal = journal->path();
  return record;
}

std::optional<Duration> milliseconds_of(std::optional<int> count) {
  return count ? std::optional<Duration>{std::chrono::milliseconds{*count}} : std::nullopt;
}

template <class Value>
std::string word_for(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return std::string{name_of(value)};
  } else if constexpr (std::is_same_v<Value, bool>) {
    return value ? "on" : "off";
  } else {
    return fmt::format("{}", value);
  }
}

// Keeps the bytes for --pcap.
class Recorder {
 public:
  void listen_to(RunOptions& options) {
    options.on_exchange = [this, other = options.on_exchange](const ExchangeRecord& exchange) {
      if (other) other(exchange);
      if (traffic_.size() == kMost) return;
      if (traffic_.empty()) start_ = exchange.sent_at;
      traffic_.push_back({.sent = exchange.sent,
                          .received = exchange.received,
                          .latency = exchange.latency,
                          .sent_at = Instant{exchange.sent_at - start_}});
    };
  }

  void move_into(RunRecord& record) {
    if (traffic_.size() == kMost)
      record.notes.push_back(fmt::format("the capture has only the first {} exchanges", kMost));
    record.traffic = std::move(traffic_);
  }

 private:
  static constexpr std::size_t kMost = 200'000;
  std::vector<ExchangeRecord> traffic_;
  Instant start_;
};

RunRecord on_firmware(const std::string& path, const Plan& plan, const std::function<RunRecord(Link&)>& work) {
  FirmwareLink link{[&] { return load_firmware(path); }, plan.options.line, plan.options.unit};
  RunRecord record = work(link);
  record.target = "firmware " + path;
  if (!link.shows_timing())
    record.notes.emplace_back("the firmware takes whole frames, so its framing and timing went untested");
  return record;
}

RunRecord on_command(const Arguments& arguments, const std::string& command, const Plan& plan,
                     const std::function<RunRecord(Link&)>& work) {
  CommandLink link{command, plan.options.line, std::chrono::seconds{arguments.boot_seconds}};
  RunRecord record = work(link);
  record.target = "command " + command;
  record.target_output = link.finish();
  record.notes.emplace_back("the command is on a pseudo-terminal, so speed, parity and wire timing went untested");
  return record;
}

RunRecord on_reference(Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const auto slave =
      make_slave(plan.document, {plan.options.line, plan.options.unit, plan.options.settings, plan.fault});
  plan.options.settings.credentials = passwords_of(slave->slave().profile());
  plan.options.credentials_are_known_good = true;
  VirtualLink link{*slave, plan.options.line};
  RunRecord record = work(link);
  record.target = plan.fault != nullptr ? "reference slave with the fault " + plan.fault->name : "reference slave";
  return record;
}

}  // namespace

Plan make_plan(const Arguments& arguments, const std::string& profile_argument) {
  Plan plan{profile_argument, load_profile_document(profile_argument)};
  plan.profile = read_profile(plan.document);
  plan.fault = arguments.fault ? &find_fault(*arguments.fault) : nullptr;
  LineChoices line = arguments.line;
  if (plan.fault != nullptr && plan.fault->mode == Mode::kAscii) line.mode = line.mode.value_or(Mode::kAscii);
  if (arguments.tcp) line.mode = Mode::kTcp;
  plan.options = {
      .line = line_for(plan.profile, line),
      .unit = chosen_unit(arguments, plan.profile),
      .allowed = arguments.allow.value_or(arguments.is_real() || arguments.dry_run ? Level::kRead : Level::kNever),
      .timeout = milliseconds_of(arguments.timeout_ms),
      .settings = parse_settings(plan.profile, with_secrets_from_environment(plan.profile, arguments.settings)),
      .is_strict = arguments.strict,
      .seed = arguments.seed,
      .write_budget = arguments.write_budget.value_or(kWritesOfARun),
      .pause = milliseconds_of(arguments.pause_ms),
      .settle_time = milliseconds_of(arguments.settle_ms),
      .is_thorough = arguments.thorough};
  if (arguments.exec && arguments.exec->find("{port}") == std::string::npos)
    throw InputError{"--exec: the command needs {port}, which stands for the pseudo-terminal that it is to open"};
  if (arguments.tcp) endpoint_of("--tcp", *arguments.tcp);
  if (arguments.rtu_over_tcp) endpoint_of("--rtu-over-tcp", *arguments.rtu_over_tcp);
  if (plan.options.settings.absent_unit == plan.options.unit)
    throw InputError{"--set absent_unit names the unit under test"};
  return plan;
}

PortOptions port_options(const Arguments& arguments, LineSettings line) {
  return {line, arguments.dtr, arguments.rts, arguments.rs485};
}

Endpoint endpoint_of(std::string_view option, const std::string& text) {
  const auto endpoint = Endpoint::parse(text);
  if (!endpoint)
    throw InputError{fmt::format("{} takes HOST:PORT, such as localhost:502 or [::1]:502, not '{}'", option, text)};
  return *endpoint;
}

std::string target_options(const Arguments& arguments, const Plan& plan) {
  std::string words;
  const auto add = [&]<class Value>(std::string_view option, const std::optional<Value>& value) {
    if (value) words += fmt::format(" {} {}", option, shell_quoted(word_for(*value)));
  };
  const auto add_unless = [&](std::string_view option, const auto& value, const auto& usual) {
    if (value != usual) add(option, std::optional{value});
  };
  add_unless("--profile", plan.profile_argument, "");
  add("--port", arguments.port);
  add("--tcp", arguments.tcp);
  add("--rtu-over-tcp", arguments.rtu_over_tcp);
  add("--firmware", arguments.firmware);
  add("--exec", arguments.exec);
  add_unless("--boot", arguments.boot_seconds, Arguments{}.boot_seconds);
  add("--fault", arguments.fault);
  add("--unit", arguments.unit);
  add("--baud", arguments.line.baud);
  add("--parity", arguments.line.parity);
  add("--stop-bits", arguments.line.stop_bits);
  add("--mode", arguments.line.mode);
  add("--timeout", arguments.timeout_ms);
  add("--pause", arguments.pause_ms);
  add("--settle", arguments.settle_ms);
  add("--dtr", arguments.dtr);
  add("--rts", arguments.rts);
  add("--write-budget", arguments.write_budget);
  add("--allow", arguments.allow);
  for (const std::string& setting : arguments.settings)
    add("--set", std::optional{without_secret(plan.profile, setting)});
  add_unless("--seed", arguments.seed, 0U);
  return words + (arguments.rs485 ? " --rs485" : "") + (arguments.thorough ? " --thorough" : "") +
         (arguments.strict ? " --strict" : "");
}

RunRecord on_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const std::string started = arguments.is_real() || arguments.exec ? utc_now() : "";
  Recorder traffic;
  if (arguments.pcap) traffic.listen_to(plan.options);
  if (!arguments.is_real()) plan.options.interrupt = &interrupt_flag();
  RunRecord record = [&] {
    if (arguments.is_real()) return on_real_target(arguments, plan, work);
    if (arguments.exec) return on_command(arguments, *arguments.exec, plan, work);
    return arguments.firmware ? on_firmware(*arguments.firmware, plan, work) : on_reference(plan, work);
  }();
  record.version = version();
  record.profile_hash = profile_hash(plan.document);
  record.started = started;
  record.labels = arguments.labels;
  traffic.move_into(record);
  return record;
}

}  // namespace mbconform
