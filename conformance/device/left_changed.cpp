#include "conformance/device/left_changed.h"

#include <fmt/format.h>

#include "core/pdu/describe.h"

namespace mbconform {

std::string change_text(const Profile& profile, Cell cell, std::optional<std::uint16_t> original) {
  const Entry& entry = profile.entry(cell);
  const std::string what =
      cell.table == Table::kVariables ? entry.name : fmt::format("{}, {},", describe(cell), entry.name);
  if (!original) return what + " may have changed, and its old value could not be read";
  return fmt::format("{} held {}", what, entry.is_secret ? "a secret value" : std::to_string(entry.number(*original)));
}

std::vector<std::string> unrestored_changes(const Master& master) {
  std::vector<std::string> changes;
  for (const auto& [cell, value] : master.ledger.given_up_on())
    changes.push_back(change_text(master.model.profile, cell, value));
  return changes;
}

std::vector<std::string> possible_changes(const Master& master) {
  std::vector<std::string> changes;
  for (const auto& [cell, line] : master.ledger.lines()) {
    if (line.was_sent_another_value && !line.seems_unchanged && !master.ledger.given_up_on().contains(cell)) {
      changes.push_back(change_text(master.model.profile, cell, line.original) +
                        (line.original ? ", and could not be read again" : ""));
    }
  }
  const PortChanges& port = master.ledger.port;
  if (port.may_listen_only) changes.emplace_back("the device may be in listen-only mode");
  if (port.delimiter) changes.emplace_back("the device may have another ASCII delimiter than LF");
  if (port.may_have_moved) changes.emplace_back("the device may be at another address");
  return changes;
}

std::vector<std::string> suspected_changes(const Profile& profile,
                                           const std::map<Cell, Surroundings::Suspect>& suspects) {
  std::vector<std::string> changes;
  changes.reserve(suspects.size());
  for (const auto& [cell, suspect] : suspects) {
    changes.push_back(change_text(profile, cell, suspect.original) +
                      ", and changed while other addresses were written; it is not scratch, so it was left alone");
  }
  return changes;
}

}  // namespace mbconform
