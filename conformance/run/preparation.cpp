#include "conformance/run/preparation.h"

#include <fmt/core.h>

#include "conformance/device/contact.h"
#include "conformance/device/real_edges.h"
#include "conformance/device/scratch.h"
#include "conformance/device/survey.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

void settle_address_base(Session& session, const Settings& settings, RunFacts& facts) {
  const AddressBase found = find_address_base(session);
  // Writing by a base that the device contradicts would hit the wrong parameters.
  facts.stated_address_base = settings.address_base;
  facts.address_base = found.is_proven ? found.base : settings.address_base.value_or(found.base);
  set_address_base(session.profile, facts.address_base);
  const bool may_write = found.is_proven || settings.address_base || session.guard.is_disposable();
  session.notes.push_back(fmt::format(
      "address_base={}: parameter n is at address n{}{}", facts.address_base, facts.address_base == 1 ? " - 1" : "",
      may_write ? "" : "; the ends of the map disagree, so nothing is written without --set address_base"));
  for (Entry& entry : session.profile.entries) {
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

// Firmware's map is its author's own word, and a surveyed one is the device's.
void settle_real_edges(Session& session, RunFacts& facts) {
  for (const Table table : kWireTables) {
    if (session.guard.is_disposable() || session.profile.unsurveyed[index_of(table)]) continue;
    if (std::string found = find_undeclared_addresses(session, table); !found.empty())
      facts.undeclared.push_back(std::move(found));
  }
}

void settle_scratch(Session& session, const Device& device, const Settings& settings, Table table) {
  const auto& scratch = settings.scratch[index_of(table)];
  if (!scratch) {
    if (session.guard.is_disposable()) set_scratch(session.profile, table, find_scratch(session, device, table));
    return;
  }
  set_scratch(session.profile, table, *scratch);
  for (const AddressRange range : *scratch) {
    for (const Segment& segment : session.profile.map(table).overlapping(range)) {
      if (session.profile.entry(segment).is_present()) continue;
      session.notes.push_back(fmt::format("scratch_{}: {} cannot be read, so it is not written", name_of(table),
                                          describe(segment.range.overlap(range).value_or(range))));
      break;
    }
  }
}

}  // namespace

void prepare(Session& session, Device& device, const Settings& settings, RunFacts& facts) {
  declare_ranges(session.profile, settings);
  if (session.line.mode == Mode::kTcp) make_serial_functions_optional(session.profile);
  make_contact(session);
  facts.started_at = session.now();
  if (session.profile.address_base_is_unstated) settle_address_base(session, settings, facts);
  settle_real_edges(session, facts);
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    if (!session.profile.unsurveyed[index_of(table)] || !session.profile.may_support(read_function(table))) continue;
    survey_table(session, device, table, settings.scratch[index_of(table)].value_or(std::vector<AddressRange>{}));
    facts.surveyed.insert(table);
  }
  facts.survey_time = session.now() - facts.started_at;
  for (const Table table : {Table::kHolding, Table::kCoils}) settle_scratch(session, device, settings, table);
  session.ledger.clear();  // Finding scratch wrote only the values that were there.
  improve_probe(session);
  device.read_scratch();
  facts.absent_unit = settings.absent_unit;
  if (settings.absent_unit) session.guard.own_units.insert(settings.absent_unit->value);
}

}  // namespace mbconform
