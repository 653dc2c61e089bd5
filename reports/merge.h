#pragma once

#include "reports/record.h"

namespace mbconform {

// Makes one run of the shards of each, which is incomplete if one is missing. Other runs stay as they are.
// Shards belong together if their profile, labels, unit, level, seed, filter and firmware are the same.
std::vector<RunRecord> merge_shards(std::vector<RunRecord> runs);

}  // namespace mbconform
