#pragma once

#include <set>

#include "conformance/safety/ledger.h"
#include "core/framing/frame.h"
#include "core/model/profile.h"
#include "core/pdu/request.h"
#include "reports/record.h"

namespace mbconform {

// What a frame would do if a device obeyed it, rightly or not.
struct Hazard {
  Level level = Level::kRead;
  std::string_view cause;

  void raise(Level to, std::string_view because) {
    if (to > level) *this = {to, because};
  }
};

// Where a function's writes have been seen to go.
enum class Stray : std::uint8_t { kNowhereElse, kToANeighbour, kNobodyKnowsWhere };

// Decides whether bytes may go on the line. Wire asks it about everything that it sends.
class Guard {
 public:
  // Level::kNever, for disposable targets, allows everything.
  Guard(const Profile& profile, Ledger& ledger, Level allowed, Mode mode)
      : profile_{profile}, ledger_{ledger}, allowed_{allowed}, mode_{mode} {}

  [[nodiscard]] Level allowed() const { return allowed_; }
  [[nodiscard]] bool is_disposable() const { return allowed_ == Level::kNever; }
  // Of any bytes at all, sound or not. It takes for granted that old values will have been saved.
  [[nodiscard]] Hazard hazard_of(Bytes wire) const;
  // Why a hazard is not allowed, and what would allow it; empty if it is.
  [[nodiscard]] std::string refusal_of(Hazard hazard) const;
  // As above, and it insists on the old values. If the bytes may go, the ledger is told what they could change.
  [[nodiscard]] std::string admit(Bytes wire);
  // The cells whose old values admit() will insist on.
  [[nodiscard]] std::vector<Cell> cells_reached(Bytes wire) const;
  // Of a write to one cell of the device under test.
  [[nodiscard]] Hazard hazard_of_write(Cell cell) const;

  // A disposable target that is restarted after every few frames needs none.
  void keep_no_ledger() { keeps_ledger_ = !is_disposable(); }
  [[nodiscard]] bool keeps_ledger() const { return keeps_ledger_; }

  // The most writes that may reach one cell of a real device, since EEPROM wears. Putting values back is extra.
  std::optional<std::size_t> write_budget;
  bool is_putting_back = false;
  WriteCounts writes;

  // What the session has established.
  std::set<std::uint8_t> own_units;  // The device under test, and addresses at which nothing answers.
  std::set<Cell> refused_reads;
  std::map<Function, Stray> strays;
  bool plant_is_idle = false;  // Matters only where the profile can tell.

 private:
  struct Target {
    Cell cell;
    std::optional<std::uint16_t> value;
    bool must_be_saved = true;
  };
  struct Reach {
    Hazard hazard;
    std::vector<Target> targets;
    PortChanges port;
  };

  [[nodiscard]] Reach reach_of(Bytes wire) const;
  void add_tcp(Bytes wire, Reach& reach) const;
  void count_writes(const Reach& reach);
  void add_ascii(Bytes wire, Reach& reach) const;
  // `bytes` is a unit and everything after it, the checksum too: a faulty device takes that for data.
  void add_frame(Bytes bytes, Reach& reach) const;
  void add_call(Function function, Bytes data, Reach& reach) const;
  void add_write(const Request& request, Reach& reach) const;
  [[nodiscard]] bool could_stray_out_of_scratch(Function function, Cell cell) const;
  [[nodiscard]] bool plant_is_at_work() const { return !profile_.idle.empty() && !plant_is_idle; }
  [[nodiscard]] std::optional<Level> level_beside_the_map(Cell cell) const;

  const Profile& profile_;
  Ledger& ledger_;
  Level allowed_;
  Mode mode_;
  bool keeps_ledger_ = true;
  std::map<Cell, std::size_t> writes_to_;
};

}  // namespace mbconform
