#pragma once

#include "conformance/capture/sighting.h"

namespace mbconform {

// RTU bytes that come in pieces, with no times.
class RtuStream {
 public:
  // Given the bytes, and the frame unless they are damage.
  using OnBytes = std::function<void(Bytes, const Frame*)>;

  // Keeps back what may be the start of a frame. `is_complete` says that nothing more belongs to these bytes.
  void feed(Bytes bytes, bool is_complete, const OnBytes& on_bytes);
  [[nodiscard]] bool is_empty() const { return pending_.empty(); }

 private:
  ByteString pending_;
};

// `base` with the bytes, as a frame or as damage.
Sighting sighting_of(Sighting base, Bytes wire, const Frame* frame);

// log_reader.cpp. `next` gives the next piece of the text as UTF-8, and nothing at the end.
void read_log(const std::function<std::optional<std::string>()>& next, const OnSighting& on_sighting);

// packet_reader.cpp. It closes the file.
std::vector<std::string> read_packets(std::FILE* file, const OnSighting& on_sighting);

}  // namespace mbconform
