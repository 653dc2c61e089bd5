#pragma once

#include <map>

#include "core/model/profile.h"

namespace mbconform {

// The values to put back, and which of them a frame may have changed.
class Ledger {
 public:
  struct Line {
    std::optional<std::uint16_t> original;  // Empty if it could not be read.
    bool was_addressed = false;             // A frame that went out could have changed it.
    bool was_sent_another_value = false;
  };

  // Only the first value counts.
  void remember(Cell cell, std::uint16_t value) {
    Line& line = lines_[cell];
    if (!line.original && !line.was_addressed) line.original = value;
  }
  void note_write(Cell cell, std::optional<std::uint16_t> value) {
    Line& line = lines_[cell];
    line.was_addressed = true;
    line.was_sent_another_value = line.was_sent_another_value || !value || value != line.original;
  }
  [[nodiscard]] std::optional<std::uint16_t> original(Cell cell) const {
    const auto found = lines_.find(cell);
    return found != lines_.end() ? found->second.original : std::nullopt;
  }

  [[nodiscard]] const std::map<Cell, Line>& lines() const { return lines_; }
  void clear() { lines_.clear(); }

 private:
  std::map<Cell, Line> lines_;
};

}  // namespace mbconform
