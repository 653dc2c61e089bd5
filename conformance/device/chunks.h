#pragma once

#include "core/model/profile.h"

namespace mbconform {

// The present addresses of `range`, in parts of at most `limit` that share their read gates and split no item.
std::vector<AddressRange> readable_chunks(const Profile& profile, Table table, AddressRange range, std::size_t limit);

}  // namespace mbconform
