#pragma once

#include <string>

#include "core/pdu/request.h"

namespace mbconform {

// Words for messages. None of them quotes a register's value, so none can give a secret away.

// "function 03 (read-holding)".
std::string describe(Function function);
// "exception 02 (illegal data address)".
std::string describe(ExceptionCode code);
// "holding register 107 (0x006B)".
std::string describe(Cell cell);
// "0-99", or "7".
std::string describe(AddressRange range);
// "read 3 holding registers at 107 (0x006B)".
std::string describe(const Request& request);

}  // namespace mbconform
