#pragma once

#include "conformance/import/register_rows.h"

namespace mbconform {

// A line for each reason why cells of a column had no effect, with the first such cells; and the rows' doubts.
std::vector<std::string> notes_on_cells(const std::vector<RegisterRow>& rows);

}  // namespace mbconform
