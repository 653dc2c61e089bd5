#pragma once

#include "conformance/fuzzing/sequence.h"
#include "conformance/session/master.h"

namespace mbconform {

// Decides which values the judge holds a device to while sequences are played.
//
// Scratch keeps what is written to it. So do a listed map's settings, until something is written that acts on the
// plant: from then on the device may move them itself, and only a write's own neighbourhood is compared.
class ValueTracker {
 public:
  // Makes the settings of the master's profile stable.
  explicit ValueTracker(Master& master);

  void begin_sequence() {
    plant_may_move_ = false;
    last_read_.reset();
  }
  // Before a step that the device may carry out.
  void before(const Request& request, bool follows_a_pause);

  // Appends reads of what the sequence wrote to, and of the neighbours.
  void add_reads_of_targets(Sequence& sequence) const;
  // Appends reads of everything that is compared, or of a sample of at most `most` blocks, chosen by `seed`.
  void add_reads_of_map(Sequence& sequence, std::size_t most, std::uint64_t seed) const;

 private:
  struct Block {
    Table table;
    AddressRange range;
  };

  Master& master_;
  std::vector<Cell> settings_;
  std::vector<Block> blocks_;
  bool plant_may_move_ = false;
  std::optional<Block> last_read_;
};

}  // namespace mbconform
