#pragma once

#include <string>
#include <string_view>

namespace mbconform {

// Makes preprocessed C or C++ mean on a PC what it means on an Arduino. Outside the system's headers:
// - `long` has 32 bits, as have numbers that end in L. So a difference of two times wraps as it does on the board.
// - The functions of a sketch (.ino) are declared before the first of them, so that their order does not matter.
std::string adapt_arduino_source(std::string_view preprocessed);

// The same, in place. Throws an InputError or an OutputError.
void adapt_arduino_file(const std::string& path);

}  // namespace mbconform
