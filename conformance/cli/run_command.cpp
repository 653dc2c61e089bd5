#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "conformance/cli/commands.h"
#include "conformance/faults/catalogue.h"
#include "conformance/link/port.h"
#include "conformance/load/profile_loader.h"
#include "reports/console.h"
#include "reports/json.h"
#include "reports/junit.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// One profile's run, with everything that can be refused already checked.
struct Plan {
  std::string profile_argument;
  Node document;
  Profile profile;
  RunOptions options;
};

bool is_terminal(std::FILE* stream) {
  const char* kind = std::getenv("TERM");
  return isatty(fileno(stream)) != 0 && (kind == nullptr || std::string_view{kind} != "dumb");
}

bool wants_colour(std::FILE* stream) {
  const char* no_colour = std::getenv("NO_COLOR");
  return is_terminal(stream) && (no_colour == nullptr || *no_colour == '\0');
}

Plan make_plan(const Arguments& arguments, const std::string& profile_argument, const Fault* fault) {
  Plan plan{profile_argument, load_profile_document(profile_argument)};
  plan.profile = read_profile(plan.document);
  LineChoices line = arguments.line;
  if (fault != nullptr && fault->mode == Mode::kAscii) line.mode = line.mode.value_or(Mode::kAscii);
  plan.options = {.line = line_for(plan.profile, line),
                  .unit = chosen_unit(arguments, plan.profile),
                  .allowed = arguments.allow.value_or(arguments.port ? Level::kRead : Level::kNever),
                  .settings = parse_settings(plan.profile, arguments.settings),
                  .claims_are_true = !arguments.port,
                  .is_strict = arguments.strict,
                  .seed = arguments.seed};
  if (arguments.timeout_ms) plan.options.timeout = std::chrono::milliseconds{*arguments.timeout_ms};
  if (plan.options.settings.absent_unit == plan.options.unit)
    throw InputError{"--set absent_unit names the unit under test"};
  return plan;
}

std::string command_for(const Arguments& arguments, const Plan& plan) {
  std::string command = shell_quoted(arguments.program) + " run";
  const auto add = [&](std::string_view option, const auto& value) {
    command += fmt::format(" {} {}", option, shell_quoted(fmt::format("{}", value)));
  };
  add("--profile", plan.profile_argument);
  if (arguments.port) add("--port", *arguments.port);
  if (arguments.fault) add("--fault", *arguments.fault);
  if (arguments.unit != 1) add("--unit", arguments.unit);
  if (arguments.line.baud) add("--baud", *arguments.line.baud);
  if (arguments.line.parity) add("--parity", name_of(*arguments.line.parity));
  if (arguments.line.stop_bits) add("--stop-bits", *arguments.line.stop_bits);
  if (arguments.line.mode) add("--mode", name_of(*arguments.line.mode));
  if (arguments.timeout_ms) add("--timeout", *arguments.timeout_ms);
  if (arguments.allow) add("--allow", name_of(*arguments.allow));
  for (const std::string& setting : arguments.settings) add("--set", without_secret(plan.profile, setting));
  if (arguments.seed != 0) add("--seed", arguments.seed);
  return command + (arguments.strict ? " --strict" : "");
}

RunRecord carry_out(const Arguments& arguments, Plan& plan, const Checks& checks, const Fault* fault) {
  plan.options.interrupt = &interrupt_flag();
  if (is_terminal(stderr)) {
    plan.options.on_progress = [&](std::string_view what, std::size_t done) {
      fmt::print(stderr, "\r\x1b[K[{}/{}] {}: {}", done, checks.size(), printable(plan.profile.name), printable(what));
    };
  }
  RunRecord record{
      .profile = plan.profile.name, .title = plan.profile.title, .line = plan.options.line, .unit = plan.options.unit};
  if (!arguments.port) {
    const auto slave = make_slave(plan.document, {plan.options.line, plan.options.unit, plan.options.settings, fault});
    record = run_in_process(plan.profile, checks, *slave, plan.options);
    if (fault != nullptr) record.target += " with the fault " + fault->name;
  } else {
    try {
      const std::unique_ptr<Port> port = open_port(*arguments.port, plan.options.line);
      record = run_checks(plan.profile, checks, *port, plan.options);
      if (port->is_pseudo_terminal())
        record.notes.emplace_back("the port is a pseudo-terminal, so speed, parity and wire timing went untested");
    } catch (const LinkError& error) {
      record.stopped_because = error.what();
    }
    record.target = *arguments.port;
  }
  if (plan.options.on_progress) fmt::print(stderr, "\r\x1b[K");
  record.command = command_for(arguments, plan);
  return record;
}

class Outputs {
 public:
  explicit Outputs(const Arguments& arguments) : is_verbose_{arguments.verbose} {
    if (arguments.json && arguments.json == arguments.junit) throw InputError{"--json and --junit name the same file"};
    if (arguments.json) json_.emplace(*arguments.json);
    if (arguments.junit) junit_.emplace(*arguments.junit);
  }

  void write(Runs runs) const {
    const bool stdout_is_taken = (json_ && json_->is_standard_output()) || (junit_ && junit_->is_standard_output());
    std::FILE* console = stdout_is_taken ? stderr : stdout;
    if (runs.size() == 1 && runs[0].results.empty()) {
      fmt::print(stderr, "mbconform: {}\n", printable(runs[0].stopped_because));
    } else {
      // A closed console must not cost the reports.
      static_cast<void>(std::fputs(console_report(runs, {wants_colour(console), is_verbose_}).c_str(), console));
    }
    if (json_) json_->write(json_report(runs, version()));
    if (junit_) junit_->write(junit_report(runs));
  }

 private:
  std::optional<OutputFile> json_;
  std::optional<OutputFile> junit_;
  bool is_verbose_;
};

}  // namespace

int run_command(const Arguments& arguments) {
  const Fault* fault = arguments.fault ? &find_fault(*arguments.fault) : nullptr;
  std::vector<std::string> profiles = chosen_profiles(arguments);
  if (!arguments.profile && (arguments.port || !arguments.settings.empty())) profiles = {"generic"};
  if (!arguments.profile && fault != nullptr) profiles = {fault->profile};
  if (profiles.size() > 1 && arguments.line.mode == Mode::kAscii) {
    std::erase_if(profiles, [](const std::string& name) { return !load_profile(name).line.has_ascii; });
  }
  std::vector<Plan> plans;
  std::vector<Checks> suites;
  for (const std::string& name : profiles) {
    const Plan& plan = plans.emplace_back(make_plan(arguments, name, fault));
    suites.push_back(generate_checks(plan.profile, plan.options.line.mode));
  }
  select_checks(suites, arguments.only, arguments.skip);
  const Outputs outputs{arguments};

  std::vector<RunRecord> runs;
  for (std::size_t index = 0; index < plans.size() && (runs.empty() || !runs.back().was_interrupted); ++index) {
    if (!suites[index].empty()) runs.push_back(carry_out(arguments, plans[index], suites[index], fault));
  }
  outputs.write(runs);
  return Summary{runs}.exit_status();
}

}  // namespace mbconform
