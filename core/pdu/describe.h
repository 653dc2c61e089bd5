#pragma once

#include <set>
#include <string>

#include "core/pdu/request.h"

namespace mbconform {

// Words for messages. None of them quotes a register's value, so none can give a secret away.

// "function 16 (0x10, Write Multiple Registers)". Manuals give codes in decimal or in hex, so it has both.
std::string describe(Function function);
// "16 (0x10)", for a function or a sub-function.
std::string code_text(unsigned code);
// "3, 4, 16 (0x10)". A code below 10 is the same in decimal and in hex.
std::string codes_text(const std::set<Function>& functions);
// "exception 02 (illegal data address)".
std::string describe(ExceptionCode code);
// "holding register 107 (0x006B)".
std::string describe(Cell cell);
// "0-99", or "7".
std::string describe(AddressRange range);
// "read 3 holding registers at 107 (0x006B)".
std::string describe(const Request& request);

}  // namespace mbconform
