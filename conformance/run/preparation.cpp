#include "conformance/run/preparation.h"

#include <fmt/format.h>

#include "conformance/device/address_base.h"
#include "conformance/device/avoided.h"
#include "conformance/device/contact.h"
#include "conformance/device/misplaced_map.h"
#include "conformance/device/readings.h"
#include "conformance/device/real_edges.h"
#include "conformance/device/scratch.h"
#include "conformance/device/settable_inputs.h"
#include "conformance/device/survey.h"
#include "conformance/run/witnesses.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

void settle_address_base(Master& master, const Settings& settings, RunFacts& facts) {
  const AddressBase found = find_address_base(master);
  // Writing by a base that the device contradicts would hit the wrong parameters.
  facts.stated_address_base = settings.address_base;
  facts.address_base = found.is_proven ? found.base : settings.address_base.value_or(found.base);
  set_address_base(master.model.profile, facts.address_base);
  const bool may_write = found.is_proven || settings.address_base || master.guard.is_disposable();
  master.notes.add(fmt::format("address_base={}: parameter n is at address n{}{}", facts.address_base,
                               facts.address_base == 1 ? " - 1" : "",
                               may_write ? ""
                                         : "; the first and last addresses of the map do not agree on that, so nothing "
                                           "is written without --set address_base"));
  for (Entry& entry : master.model.profile.entries) {
    if (!may_write) entry.level = Level::kNever;
  }
}

void make_serial_functions_optional(Profile& profile) {
  using enum Function;
  for (const Function function : {kExceptionStatus, kDiagnostics, kEventCounter, kEventLog, kReportId}) {
    FunctionSpec& spec = profile.spec(function);
    spec.supported = std::min(spec.supported, Truth::kMaybe);
    for (SubFunction& sub : spec.sub_functions) sub.supported = std::min(sub.supported, Truth::kMaybe);
  }
}

bool explores(const RunOptions& options, Table table) {
  return !options.explored_tables || options.explored_tables->contains(table);
}

// Only a listed map of a real device is in doubt. Firmware's author knows its map, and a surveyed one was measured.
void settle_real_edges(Master& master, const RunOptions& options, RunFacts& facts) {
  for (const Table table : kWireTables) {
    if (!explores(options, table) || master.guard.is_disposable() || master.model.profile.unsurveyed[index_of(table)])
      continue;
    if (std::string found = find_undeclared_addresses(master, table); !found.empty())
      facts.undeclared.push_back(std::move(found));
  }
}

// A wrong map would blame the device, and could send writes to the wrong registers.
void refuse_misplaced_maps(Master& master, Device& device, const RunOptions& options) {
  const Profile& profile = master.model.profile;
  for (const Table table : kWireTables) {
    const auto& declared = options.settings.ranges[index_of(table)];
    // The reference slave is made from the profile itself.
    if (options.is_self_test || !explores(options, table) || profile.stored({table, {}}).table != table ||
        !profile.may_support(read_function(table)))
      continue;
    if (const std::string found = find_misplaced_map(master, device, table, declared); !found.empty())
      throw CheckUndecided{found};
  }
}

void warn_of_a_reserved_unit(Master& master) {
  const Unit unit = master.transport.unit();
  if (master.line.mode == Mode::kTcp || unit.value <= master.model.profile.line.last_unit.value) return;
  master.notes.add(
      fmt::format("warning: unit {} is {}, so some masters cannot reach it; if that is intended, set 'last_unit' in a "
                  "profile's line",
                  unit.value,
                  unit.value > kLastStandardUnit.value ? "reserved on a serial line (Serial Line V1.02, 2.2)"
                                                       : "above the profile's last unit"));
}

void settle_scratch(Master& master, const Device& device, const Settings& settings, Table table) {
  const auto& scratch = settings.scratch[index_of(table)];
  if (!scratch) {
    if (master.guard.is_disposable()) set_scratch(master.model.profile, table, find_scratch(master, device, table));
    return;
  }
  set_scratch(master.model.profile, table, *scratch);
  for (const AddressRange range : *scratch) {
    for (const Segment& segment : master.model.profile.map(table).overlapping(range)) {
      if (master.model.profile.entry(segment).is_present()) continue;
      master.notes.add(fmt::format("scratch_{}: {} cannot be read, so it is not written", name_of(table),
                                   describe(segment.range.overlap(range).value_or(range))));
      break;
    }
  }
}

void survey_tables(Master& master, Device& device, const RunOptions& options, RunFacts& facts,
                   std::optional<Duration> survey_time) {
  // A few writes need only scratch and what lies near it, which the survey looks at first.
  const Duration most_survey_time =
      options.explored_tables && !master.link.has_virtual_time() ? 2s : options.most_survey_time;
  const std::vector<Entry>& entries = master.model.profile.entries;
  const bool has_an_open_map =
      std::any_of(entries.begin(), entries.end(), [](const Entry& entry) { return entry.is_unlisted; });
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    if (!explores(options, table) || !master.model.profile.unsurveyed[index_of(table)] ||
        !master.model.profile.may_support(read_function(table)))
      continue;
    const TableSummary summary = survey_table(
        master, device, table, options.settings.scratch[index_of(table)].value_or(std::vector<AddressRange>{}),
        survey_time, most_survey_time);
    facts.survey_met_faults = facts.survey_met_faults || summary.met_faults;
    if (!summary.note.empty()) master.notes.add(summary.note);
    if (!summary.is_finished) facts.unfinished_surveys.push_back(summary.note);
    if (!summary.note.empty() && !has_an_open_map &&
        (!summary.met_faults || !master.model.profile.present_runs(table).empty()))
      facts.surveyed.insert(table);
    if (master.link.has_virtual_time()) master.recovery.power_cycle();
  }
}

}  // namespace

void apply_settings(Master& master, const Settings& settings) {
  warn_of_a_reserved_unit(master);
  declare_ranges(master.model.profile, settings);
  if (master.line.mode == Mode::kTcp) make_serial_functions_optional(master.model.profile);
}

void prepare(Master& master, Device& device, const RunOptions& options, RunFacts& facts,
             std::optional<Duration> survey_time) {
  const Settings& settings = options.settings;
  apply_settings(master, settings);
  make_contact(master);
  facts.started_at = master.link.now();
  if (master.model.profile.address_base_is_unstated) settle_address_base(master, settings, facts);
  leave_out_avoided_addresses(master, settings.avoided);
  refuse_misplaced_maps(master, device, options);
  settle_real_edges(master, options, facts);
  survey_tables(master, device, options, facts, survey_time);
  leave_out_avoided_addresses(master, settings.avoided);
  facts.survey_time = master.link.now() - facts.started_at;
  for (const Table table : {Table::kHolding, Table::kCoils}) {
    if (explores(options, table)) settle_scratch(master, device, settings, table);
  }
  if (!options.explored_tables) find_settable_inputs(master, device);
  master.ledger.clear();  // Finding scratch wrote only the values that were there.
  master.recovery.power_cycle();
  if (options.explored_tables != std::set<Table>{}) improve_probe(master);
  if (!options.explored_tables) find_witnesses(master, facts);
  if (options.explored_tables != std::set<Table>{}) device.surroundings.take_snapshot();
  facts.user_says_alone = options.is_alone;
  facts.is_alone = options.is_alone || master.guard.is_disposable();
  facts.absent_unit = settings.absent_unit;
  if (settings.absent_unit) master.guard.add_own_unit(*settings.absent_unit);
}

}  // namespace mbconform
