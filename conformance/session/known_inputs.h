#pragma once

#include <set>

#include "conformance/link/link.h"
#include "core/judge/finding.h"
#include "core/model/profile.h"
#include "core/pdu/request.h"

namespace mbconform {

// The values that a device is given for its discrete inputs and input registers, so that reads of them can be judged.
// A restart loses them, so they are set a page at a time, just before they are needed.
class KnownInputs {
 public:
  using Ranges = std::array<std::vector<AddressRange>, kTableCount>;

  KnownInputs(Link& link, const Profile& profile) : link_{link}, profile_{profile} {}

  // From now on, these addresses have known values.
  void cover(Ranges ranges);
  [[nodiscard]] const Ranges& ranges() const { return ranges_; }
  // Changes to the other of the two patterns. Between them, each bit is once 0 and once 1.
  void invert();
  [[nodiscard]] std::uint16_t value_of(Cell cell) const;
  // Sets the range now. Returns the device's code for each address, or nothing if it has not taken them all.
  std::vector<int> set(Table table, AddressRange range);

  void before(Bytes request);
  void note_reply();
  void note_restart();

  // For a normal reply of the right length.
  std::optional<Finding> judge(const Request& request, Bytes reply);

 private:
  void set_pages(Table table, AddressRange range);

  Link& link_;
  const Profile& profile_;
  Ranges ranges_;
  bool covers_any_ = false;
  bool is_inverted_ = false;
  std::set<Cell> set_pages_;  // By their first cells.
  // From when on the device keeps what it is given. While it starts, it may clear its tables.
  std::optional<Instant> settled_at_;
};

}  // namespace mbconform
