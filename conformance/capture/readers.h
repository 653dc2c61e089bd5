#pragma once

#include "conformance/capture/capture_event.h"
#include "conformance/capture/packet_file.h"

namespace mbconform {

// log_reader.cpp. `next` gives the next piece of the text as UTF-8, and nothing at the end.
void read_log(const std::function<std::optional<std::string>()>& next, const OnCaptureEvent& on_event);

// packet_reader.cpp. `read_file` is one of the functions of packet_file.h.
std::vector<std::string> read_packets(const std::function<std::string(const OnPacket&)>& read_file,
                                      const OnCaptureEvent& on_event);

}  // namespace mbconform
