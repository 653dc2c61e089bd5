#pragma once

#include <atomic>

namespace mbconform {

// From the first call on, SIGINT, SIGTERM and SIGHUP set this flag, so that the run can restore the device and end.
// Only a second Ctrl-C ends the program at once. Under nohup, SIGHUP stays ignored.
const std::atomic<bool>& interrupt_flag();

}  // namespace mbconform
