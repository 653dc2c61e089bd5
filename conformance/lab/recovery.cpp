#include "conformance/lab/recovery.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/checks/tools/calls.h"
#include "conformance/device/contact.h"
#include "core/model/refine.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

std::optional<Cell> cell_of_setting(const Profile& profile, const std::string& key) {
  const auto found = std::find_if(profile.secret_cells.begin(), profile.secret_cells.end(),
                                  [&](Cell cell) { return profile.entry(cell).setting == key; });
  return found != profile.secret_cells.end() ? std::optional{*found} : std::nullopt;
}

std::optional<std::uint16_t> credential_for(const Settings& settings, std::optional<Cell> cell) {
  const auto credential = std::find_if(settings.credentials.begin(), settings.credentials.end(),
                                       [&](const Assignment& one) { return one.cell == cell; });
  return credential != settings.credentials.end() ? std::optional{credential->value} : std::nullopt;
}

// A login with one password can be read from the device, given another.
void insist_on_passwords(const JournalContents& journal, const Profile& profile, const Settings& settings) {
  for (const SavedValue& saved : journal.values) {
    if (saved.secret.empty() || credential_for(settings, cell_of_setting(profile, saved.secret)) ||
        (profile.is_login(saved.cell) && !settings.credentials.empty()))
      continue;
    throw InputError{fmt::format("the journal holds no passwords, and one of its values is a password: give --set {}=N",
                                 saved.secret)};
  }
}

// A run tries a password's two bounds, and may have left it at either.
void find_password(CheckContext& context, Cell cell, std::uint16_t original) {
  const Entry& entry = context.profile.entry(cell);
  const ValueRange bounds = entry.fixed_bounds();
  for (const int candidate : {int{original}, bounds.high, bounds.low, int{original}}) {
    context.belief.forget_gates();
    context.belief.set(cell, static_cast<std::uint16_t>(candidate));
    context.device.gates.trust_credential(cell);
    if (context.device.gates.open(entry.needs) &&
        Answer::of(context.transport.send(read_request(cell), Expecting::kReply).pdu).is_served())
      return;
  }
}

std::vector<Assignment> values_of(CheckContext& context, const JournalContents& journal, const Settings& settings) {
  std::vector<Assignment> values;
  for (const SavedValue& saved : journal.values) {
    const std::optional<Cell> password =
        saved.secret.empty() ? std::nullopt : cell_of_setting(context.profile, saved.secret);
    std::optional<std::uint16_t> value = password ? credential_for(settings, password) : saved.value;
    if (!value) value = context.device.cells.read_one(password.value_or(saved.cell));
    if (!value) context.notes.add(fmt::format("without --set {}, the device is left logged out", saved.secret));
    values.push_back({saved.cell, value.value_or(context.profile.entry(saved.cell).resets_to.value_or(0))});
  }
  return values;
}

// The run found out what the journal's addresses are, and nothing else is touched.
void confine_to_journal(Profile& profile, const JournalContents& journal) {
  if (profile.address_base_is_unstated) set_address_base(profile, journal.address_base);
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    std::vector<AddressRange> ranges;
    for (const SavedValue& saved : journal.values) {
      if (saved.cell.table != table || profile.entry(saved.cell).level) continue;
      const bool joins = !ranges.empty() && ranges.back().after() == saved.cell.address;
      joins ? ranges.back() = {ranges.back().first(), saved.cell.address} : ranges.emplace_back(saved.cell.address);
    }
    if (profile.unsurveyed[index_of(table)]) set_addresses(profile, table, ranges, {});
    if (!ranges.empty()) set_scratch(profile, table, ranges);
  }
  // Only a device that has a restart is put in listen-only mode.
  for (SubFunction& sub : profile.spec(Function::kDiagnostics).sub_functions) {
    if (sub.action == Action::kRestart && journal.port.may_listen_only) sub.supported = Truth::kYes;
  }
}

bool answers(Master& master) { return !master.transport.send(master.model.probe, Expecting::kReply).is_silence(); }

// Leaves the transport at the unit and with the delimiter that reach the device.
void find_device(Master& master, const JournalContents& journal) {
  master.model.probe = Pdu{journal.probe};
  listen_to_the_bus(master);
  const Unit home = master.transport.unit();
  std::vector<Unit> places = journal.other_units;
  places.insert(places.begin(), {home, home});  // The first request after a cut frame may be lost.
  for (const Unit place : places) {
    master.transport.follow_to(place);
    for (const std::uint8_t delimiter : std::set{kLineFeed, journal.port.delimiter.value_or(kLineFeed)}) {
      master.transport.wire().set_delimiter(delimiter);
      master.transport.wire().set_reply_delimiter(delimiter);
      if (try_contact(master, master.model.probe) && answers(master)) return;
    }
  }
  master.transport.follow_to(home);
  master.transport.wire().set_delimiter(kLineFeed);
  if (const SubFunction* restart =
          journal.port.may_listen_only ? master.model.profile.diagnostic(Action::kRestart) : nullptr) {
    master.guard.set_plant_is_idle(true);  // It was, when the run made it deaf.
    master.transport.send(home, sub_function_request(Function::kDiagnostics, restart->code, 0), Expecting::kSilence);
  }
  if (!master.recovery.find_device_again()) make_contact(master);
}

void plan_restoring(CheckContext& context, const JournalContents& journal, const Settings& settings) {
  Master& master = context.master;
  const Unit home = journal.heading.unit;
  // Until the ledger has all of the journal, the file must stay as it is.
  const auto keep_journal = std::exchange(master.ledger.on_change, nullptr);
  const PhaseScope phase{master.phase, Phase::kTeardown};
  // If the run started the plant, it is ours to stop.
  const auto is_a_variable = [](const SavedValue& saved) { return saved.cell.table == Table::kVariables; };
  std::any_of(journal.values.begin(), journal.values.end(), is_a_variable)
      ? context.device.interlock.take_plant_for_idle()
      : context.device.interlock.watch_plant();
  for (const SavedValue& saved : journal.values) {
    const auto original = credential_for(settings, saved.cell);
    if (original && !saved.secret.empty()) find_password(context, saved.cell, *original);
  }
  const std::vector<Assignment> values = values_of(context, journal, settings);
  for (const Assignment& value : values) master.ledger.add_pending_restore(value.cell, value.value);
  master.ledger.port = journal.port;
  master.ledger.on_change = keep_journal;
  context.may_have_changed_anything = true;
  context.undo.emplace_back([&context, &master, home] {
    if (const SubFunction* sub = master.transport.wire().delimiter() != kLineFeed
                                     ? context.profile.diagnostic(Action::kDelimiter)
                                     : nullptr) {
      master.transport.send(sub_function_request(Function::kDiagnostics, sub->code, kLineFeed << 8U),
                            Expecting::kReply);
      master.transport.wire().set_delimiter(kLineFeed);
    }
    if (master.transport.unit() == home || !context.profile.unit_cell) return;
    master.model.belief.set(*context.profile.unit_cell, master.transport.unit().value);
    master.guard.add_own_unit(home);
    move_device_to(context, home);
  });
  context.note = fmt::format("{} values have their old contents again", values.size());
}

}  // namespace

RunRecord restore_from(const JournalContents& journal, const Profile& profile, Link& link, RunOptions options) {
  insist_on_passwords(journal, profile, options.settings);
  options.allowed = journal.heading.allowed;
  options.prepare = [&](Master& master, Device& /*device*/, RunFacts& facts) {
    facts.address_base = journal.address_base;
    confine_to_journal(master.model.profile, journal);
    // Until the check below has handed the journal's contents to the ledger, the file must stay as it is.
    const auto keep_journal = std::exchange(master.ledger.on_change, nullptr);
    find_device(master, journal);
    master.ledger.on_change = keep_journal;
  };
  const Checks checks{{"restore.values",
                       {"A run leaves the device as it found it.", "mbconform"},
                       [&](CheckContext& context) { plan_restoring(context, journal, options.settings); }}};
  RunRecord record = run_checks(profile, checks, link, options);
  record.deviations.clear();
  record.map.clear();
  // Failing to put a value back says so by itself.
  if (record.results.size() > 1) {
    record.results.erase(record.results.begin());
    record.results.back().verdict = Verdict::kFail;
  } else if (record.stopped_because.empty()) {
    record.left_changed.clear();  // What its own steps may have touched is in the journal, and has been verified.
  }
  return record;
}

}  // namespace mbconform
