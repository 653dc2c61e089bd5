// What ci/processors runs on each emulated processor. Prints the CRC paths on offer, and fails if one is wrong.

#include <cstdio>
#include <string>

#include "core/checksum/crc_paths.h"
#include "core/checksum/proof_support.h"
#include "core/framing/checksum.h"

int main() try {
  using namespace mbconform;
  const auto require = [](const std::string& name, std::optional<std::size_t> wrong_length) {
    if (wrong_length) throw std::runtime_error{name + " is wrong for " + std::to_string(*wrong_length) + " bytes"};
  };
  require("lrc", first_wrong_length(lrc, bytewise_lrc));
  require("crc16", first_wrong_length(crc16, bitwise_crc));
  for (const CrcPath& path : crc_paths()) {
    const std::string name{path.name};
    require(name, first_wrong_length(path.compute, bitwise_crc));
    std::puts(name.c_str());
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
