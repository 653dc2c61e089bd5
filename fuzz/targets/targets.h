#pragma once

#include <stdexcept>
#include <string>

#include "core/base/bytes.h"

namespace mbconform {

// One of our own fuzz targets. Each holds its input to a property, and throws a BrokenProperty if that fails.
struct FuzzTarget {
  std::string_view name;
  void (*run)(Bytes input);
  // Both are made from the golden vectors and the built-in profiles.
  std::vector<ByteString> (*seeds)();
  std::vector<ByteString> (*dictionary)();
  // In place of libFuzzer's own mutator, if there is one.
  std::size_t (*mutate)(std::span<std::uint8_t> room, std::size_t size, unsigned seed) = nullptr;
};

std::span<const FuzzTarget> fuzz_targets();

class BrokenProperty : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

inline void insist(bool holds, const char* property) {
  if (!holds) throw BrokenProperty{property};
}

inline ByteString bytes_from(std::string_view text) { return {text.begin(), text.end()}; }

// line_targets.cpp
FuzzTarget crc_target();
FuzzTarget rtu_framer_target();
FuzzTarget ascii_framer_target();
FuzzTarget mbap_framer_target();
FuzzTarget reply_assembly_target();
// model_targets.cpp
FuzzTarget pdu_target();
FuzzTarget judge_target();
FuzzTarget reference_slave_target();
// file_targets.cpp
FuzzTarget profile_target();
FuzzTarget vectors_target();
FuzzTarget settings_target();
FuzzTarget journal_target();
FuzzTarget baseline_target();
FuzzTarget scenarios_target();
FuzzTarget config_target();
// foreign_targets.cpp
FuzzTarget register_map_target();
FuzzTarget capture_target();
FuzzTarget results_target();
// image_targets.cpp
FuzzTarget image_file_target();
FuzzTarget chip_target();

// targets.cpp: the golden vectors' requests and replies, each as a unit and a PDU; and the distinct fields of those.
std::vector<ByteString> golden_frames();
std::vector<ByteString> golden_words();

}  // namespace mbconform
