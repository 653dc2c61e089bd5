#include "conformance/safety/ledger.h"

#include <algorithm>
#include <utility>

namespace mbconform {

void Ledger::save(Cell cell, std::uint16_t value) {
  Line& line = lines_[cell];
  if (!line.original && !line.was_addressed) line.original = value;
}

void Ledger::note_write(Cell cell, std::optional<std::uint16_t> value) {
  Line& line = lines_[cell];
  has_news_ = has_news_ || !line.was_addressed;
  line.was_addressed = true;
  line.seems_unchanged = false;
  line.was_sent_another_value = line.was_sent_another_value || !value || value != line.original;
}

void Ledger::add_pending_restore(Cell cell, std::uint16_t value) {
  lines_[cell] = {value, true, true};
  has_news_ = true;
}

void Ledger::add_repair(Cell cell, std::uint16_t value) {
  add_pending_restore(cell, value);
  repaired_.insert(cell);
}

void Ledger::keep(Cell cell) {
  lines_.erase(cell);
  has_news_ = true;
}

void Ledger::retry_pending_restores() {
  for (const auto& [cell, value] : std::exchange(pending_restores_, {})) add_pending_restore(cell, value);
}

bool Ledger::is_to_be_repaired(Cell cell) const { return repaired_.contains(cell) && lines_.contains(cell); }

bool Ledger::has_writes() const {
  return std::any_of(lines_.begin(), lines_.end(), [](const auto& item) { return item.second.was_addressed; });
}

void Ledger::give_up_on(Cell cell) {
  if (const auto value = original(cell)) pending_restores_.try_emplace(cell, *value);
  has_news_ = true;
}

void Ledger::clear() {
  has_news_ = has_news_ || has_writes();
  lines_.clear();
  port = {};
  publish();
}

void Ledger::abandon() {
  pending_restores_ = values_to_put_back();
  lines_.clear();
  publish();
}

std::optional<std::uint16_t> Ledger::original(Cell cell) const {
  const auto found = lines_.find(cell);
  return found != lines_.end() ? found->second.original : std::nullopt;
}

std::map<Cell, std::uint16_t> Ledger::values_to_put_back() const {
  std::map<Cell, std::uint16_t> values = pending_restores_;
  for (const auto& [cell, line] : lines_) {
    if (line.was_addressed && line.original) values.try_emplace(cell, *line.original);
  }
  return values;
}

void Ledger::publish() {
  if (on_change && (has_news_ || port != published_port_)) on_change();
  has_news_ = false;
  published_port_ = port;
}

}  // namespace mbconform
