#pragma once

#include "conformance/import/import.h"

namespace mbconform {

// The sheets of a register map's file that are to be read. Throws an InputError if it is of another kind.
std::vector<Sheet> sheets_in(std::string_view bytes, const ImportOptions& options, std::vector<std::string>& notes);

}  // namespace mbconform
