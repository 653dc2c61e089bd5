#pragma once

#include "core/model/profile.h"

namespace mbconform {

// The value that the cell is part of, which may be the least that a device lets us read or write.
AddressRange item_of(const Profile& profile, Cell cell);

// The readable addresses of `range`, in parts of at most `limit` that share their read gates and split no item.
std::vector<AddressRange> readable_chunks(const Profile& profile, Table table, AddressRange range, std::size_t limit);

}  // namespace mbconform
