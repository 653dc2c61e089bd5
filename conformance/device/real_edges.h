#pragma once

#include "conformance/session/master.h"

namespace mbconform {

// Some models have more addresses after the last one that their manual lists. If a listed table goes on by more than a
// slip in a range check would explain, and ends as a table should, this makes the rest optional and says so.
// Otherwise it returns nothing, and the checks find a fault.
std::string find_undeclared_addresses(Master& master, Table table);

}  // namespace mbconform
