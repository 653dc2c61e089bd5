#pragma once

#include "core/pdu/fields.h"

namespace mbconform {

// A line for each field but the function code, such as "  start           107 (0x6B)".
std::string field_lines(const Fields& fields);

}  // namespace mbconform
