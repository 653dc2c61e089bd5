#include "conformance/cli/plan.h"

#include <fmt/format.h>

#include "conformance/load/profile_loader.h"
#include "conformance/target/reference_target.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// A register in EEPROM is good for 100,000 writes or so.
constexpr std::size_t kWritesOfARun = 500;

std::optional<Duration> milliseconds_of(std::optional<int> count) {
  return count ? std::optional<Duration>{std::chrono::milliseconds{*count}} : std::nullopt;
}

template <class Value>
std::string word_for(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return std::string{name_of(value)};
  } else {
    return fmt::format("{}", value);
  }
}

}  // namespace

Plan make_plan(const Arguments& arguments, const std::string& profile_argument) {
  Plan plan{profile_argument, load_profile_document(profile_argument)};
  plan.profile = read_profile(plan.document);
  const Fault* fault = chosen_fault(arguments.target);
  LineChoices line = arguments.line;
  line.mode = arguments.mode();
  if (fault != nullptr && fault->mode == Mode::kAscii) line.mode = line.mode.value_or(Mode::kAscii);
  plan.options = {
      .line = line_for(plan.profile, line),
      .unit = chosen_unit(arguments),
      .allowed = arguments.allow.value_or(arguments.dry_run ? Level::kRead : arguments.kind().default_level()),
      .timeout = milliseconds_of(arguments.timeout_ms),
      .settings = parse_settings(plan.profile, with_secrets_from_environment(plan.profile, arguments.settings)),
      .is_strict = arguments.strict,
      .seed = arguments.seed,
      .write_budget = arguments.write_budget.value_or(kWritesOfARun),
      .pause = milliseconds_of(arguments.pause_ms),
      .settle_time = milliseconds_of(arguments.settle_ms),
      .connect_delay = milliseconds_of(arguments.connect_delay_ms),
      .is_thorough = arguments.thorough,
      .is_alone = arguments.alone};
  if (arguments.trace) plan.options.on_frame = arguments.trace->listener();
  validate(arguments.target);
  if (plan.options.settings.absent_unit == plan.options.unit)
    throw InputError{"--set absent_unit names the unit under test"};
  return plan;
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
  words += command_words(arguments.target);
  add("--unit", arguments.unit);
  add("--baud", arguments.line.baud);
  add("--parity", arguments.line.parity);
  add("--stop-bits", arguments.line.stop_bits);
  add("--mode", arguments.line.mode);
  add("--timeout", arguments.timeout_ms);
  add("--pause", arguments.pause_ms);
  add("--settle", arguments.settle_ms);
  add("--connect-delay", arguments.connect_delay_ms);
  add("--write-budget", arguments.write_budget);
  add("--allow", arguments.allow);
  for (const std::string& setting : arguments.settings)
    add("--set", std::optional{without_secret(plan.profile, setting)});
  add_unless("--seed", arguments.seed, 0U);
  return words + (arguments.thorough ? " --thorough" : "") + (arguments.alone ? " --alone" : "") +
         (arguments.strict ? " --strict" : "");
}

}  // namespace mbconform
