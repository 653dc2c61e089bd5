#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// One way to see the values of some cells. It gives nothing if the device declines.
struct View {
  std::string name;
  std::function<std::optional<Values>()> look;
};

// Reads `whole` and shows the part of it that is `shown`.
View view_by_reading(CheckContext& context, Table table, AddressRange whole, AddressRange shown);

// Says what the value at an index is; an empty name leaves the value out.
using ItemNamer = std::function<std::string(std::size_t)>;

// Two views of the same values must agree. A difference counts only if both views hold steady through a long,
// irregular series of looks, which no live value does. `first_look` saves one look, if the caller has had it.
void expect_agreement(CheckContext& context, const ItemNamer& name, const View& first, const View& second,
                      std::optional<Values> first_look = std::nullopt);

// Names the cells of `range`, but no secret ones.
ItemNamer cell_namer(const Profile& profile, Table table, AddressRange range);

}  // namespace mbconform
