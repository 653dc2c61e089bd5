#pragma once

#include "conformance/device/device.h"

namespace mbconform {

struct TableSummary {
  std::string note;         // What was found. Empty if the table cannot be read.
  bool is_finished = true;  // Otherwise the budget ran out.
  bool met_faults = false;  // Some replies were not sound, and were not believed.
};
// Finds, by reading, whether an unsurveyed table can be read and which addresses it has, and tells the profile.
// `hints` are ranges that should be there. `time` takes the place of the usual budget, and many more starts are tried.
// `most_time` only shortens the budget. Throws CheckUndecided if a read has killed a device that cannot be restarted.
TableSummary survey_table(Master& master, Device& device, Table table, const std::vector<AddressRange>& hints,
                          std::optional<Duration> time, Duration most_time = Duration::max());

// Reads at the ends of a table, by which a device that has been damaged is likely to show it.
std::vector<Pdu> witnesses_of(const Profile& profile, Table table);

// For a table that can be read, but in which the survey found nothing.
std::string empty_survey_message(Table table);

}  // namespace mbconform
