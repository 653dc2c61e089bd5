#pragma once

#include "conformance/capture/capture_event.h"

namespace mbconform {

// log_reader.cpp. `next` gives the next piece of the text as UTF-8, and nothing at the end.
void read_log(const std::function<std::optional<std::string>()>& next, const OnCaptureEvent& on_event);

// packet_reader.cpp. It closes the file.
std::vector<std::string> read_packets(std::FILE* file, const OnCaptureEvent& on_event);

}  // namespace mbconform
