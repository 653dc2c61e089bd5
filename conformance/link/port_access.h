#pragma once

#include <string>

#include "conformance/link/link.h"

namespace mbconform {

// "cannot open PATH: cause", with advice for the usual causes.
LinkError open_error(const std::string& path, int error);

// "minicom (process 123)": another process that has the file open, as far as we may look. Empty if there is none.
std::string holder_of(const std::string& path);

// Takes the lock that well-behaved programs take. Throws if another program has it, or has the port for itself.
void lock_port(int descriptor, const std::string& path);

}  // namespace mbconform
