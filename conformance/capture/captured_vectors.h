#pragma once

#include <filesystem>

#include "conformance/capture/capture_results.h"

namespace mbconform {

// Turns a capture's right exchanges into golden vectors, in a file for each device.
class CapturedVectors {
 public:
  CapturedVectors(std::string profile, std::string capture_name)
      : profile_{std::move(profile)}, capture_name_{std::move(capture_name)} {}

  // It keeps reads, loopbacks and writes to a table. Other commands are not for repeating.
  void add(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply);
  // Returns a note on each file. Throws an OutputError.
  [[nodiscard]] std::vector<std::string> write(const std::filesystem::path& folder) const;

 private:
  std::string profile_;
  std::string capture_name_;
  std::map<DeviceId, std::vector<std::string>> vectors_;
  std::size_t count_ = 0;
};

}  // namespace mbconform
