#pragma once

#include "conformance/device/device.h"

namespace mbconform {

struct TableSummary {
  std::string note;         // What was found. Empty if the table cannot be read.
  bool is_finished = true;  // Otherwise the budget ran out.
};
// Finds, by reading, whether an unsurveyed table can be read and which addresses it has, and tells the profile.
// `hints` are ranges that should be there. `time` takes the place of the usual budget, and many more starts are tried.
TableSummary survey_table(Master& master, Device& device, Table table, const std::vector<AddressRange>& hints,
                          std::optional<Duration> time);

// For a table that can be read, but in which the survey found nothing.
std::string empty_survey_message(Table table);

}  // namespace mbconform
