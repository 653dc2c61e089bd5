#include "conformance/session/device_model.h"

namespace mbconform {

void DeviceModel::forget_values() {
  std::vector<Assignment> passwords;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Cell cell{table, segment.range.first()};
      const auto value = belief.get(cell);
      if (value && !profile.entry(segment).setting.empty()) passwords.push_back({cell, *value});
    }
    belief.forget(table);
  }
  belief.forget_gates();
  for (const Assignment& password : passwords) belief.set(password.cell, password.value);
}

void DeviceModel::reset_belief(Unit unit) {
  // In place, since a new state takes a megabyte. A time that was written may outlast a power cycle.
  for (std::size_t table = 0; table < kTableCount; ++table) belief.forget(static_cast<Table>(table));
  belief.forget_gates();
  belief.conformity.reset();
  belief.listen_only = false;
  belief.delimiter = kLineFeed;
  for (const Assignment& credential : credentials) belief.set(credential.cell, credential.value);
  for (const Segment& segment : profile.map(Table::kVariables).segments()) {
    if (profile.entry(segment).starts_as_unit) belief.set({Table::kVariables, segment.range.first()}, unit.value);
  }
}

}  // namespace mbconform
