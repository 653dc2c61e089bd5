#include "conformance/device/avoided.h"

#include "core/model/refine.h"

namespace mbconform {

void leave_out_avoided_addresses(Master& master, const AvoidedRanges& avoided) {
  Profile& profile = master.model.profile;
  for (const Table table : kWireTables) {
    for (const AddressRange range : avoided[index_of(table)]) {
      change_entries(profile, table, range,
                     [](Entry& entry) { entry.read_level = Level::kNever, entry.presence = Presence::kOptional; });
    }
  }
  for (Entry& entry : profile.entries) {
    if (entry.is_present() && entry.read_level > master.guard.allowed()) entry.presence = Presence::kOptional;
  }
}

}  // namespace mbconform
