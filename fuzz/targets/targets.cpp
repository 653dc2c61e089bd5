#include "fuzz/targets/targets.h"

#include <set>

#include "conformance/load/examples.h"

namespace mbconform {

std::span<const FuzzTarget> fuzz_targets() {
  static const std::array kTargets{
      crc_target(),         rtu_framer_target(),      ascii_framer_target(), reply_assembly_target(), pdu_target(),
      judge_target(),       reference_slave_target(), profile_target(),      vectors_target(),        settings_target(),
      mbap_framer_target(), journal_target(),         baseline_target(),     register_map_target(),   capture_target(),
      results_target(),     scenarios_target(),       config_target(),       image_file_target(),     chip_target()};
  return kTargets;
}

std::vector<ByteString> golden_frames() {
  std::set<ByteString> frames;
  for (const Example& example : builtin_examples().exchanges)
    frames.insert({example.correct.request, example.correct.response});
  frames.erase(ByteString{});
  return {frames.begin(), frames.end()};
}

std::vector<ByteString> golden_words() {
  constexpr std::size_t kFieldsOfAFrame = 6;
  std::set<ByteString> words;
  for (const ByteString& frame : golden_frames()) {
    words.insert({frame[1]});
    for (std::size_t at = 2; at + 1 < std::min(frame.size(), kFieldsOfAFrame); at += 2)
      words.insert({frame[at], frame[at + 1]});
  }
  return {words.begin(), words.end()};
}

}  // namespace mbconform
