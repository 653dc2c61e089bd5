#pragma once

#include <string>
#include <string_view>

namespace mbconform {

// The code of one of a workbook's built-in formats. It is "General" for those that show a plain number.
std::string_view built_in_number_format(unsigned id);

// A workbook's number as its cell shows it with this format code: "50%", "00017", "0x0010". Nothing is rounded, and
// there is no mark that could be one for thousands.
std::string shown_number(double value, std::string_view format);

}  // namespace mbconform
