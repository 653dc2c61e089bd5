#pragma once

#include <bitset>

#include "conformance/session/master.h"

namespace mbconform {

struct Device;

// Logs in, and takes the other ways through the gates of a profile.
class Gates {
 public:
  Gates(Master& master, Device& device, const std::vector<Assignment>& unverified);

  // Returns false if one of them is known to stay closed.
  bool open(const std::vector<GateIndex>& gates);
  bool open_for_writing(const Entry& entry) { return open(entry.needs) && open(entry.write_needs); }
  // Makes a clause hold. Unless `may_act`, it changes nothing that acts on the plant.
  bool arrange(const Clause& clause, bool may_act);
  // What would open these gates, for a skipped check.
  [[nodiscard]] Obstacle closed_reason(const std::vector<GateIndex>& gates) const;

  // The value that the belief has for this password is not to be doubted.
  void trust_credential(Cell cell) { unverified_credentials_.erase(cell); }
  // Whether the user's value for this password has been tried, and opened nothing.
  [[nodiscard]] bool is_rejected(Cell credential) const { return rejected_credentials_.contains(credential); }

 private:
  bool open_gate(GateIndex index);
  void learn_operands(const Gate& gate);
  void verify_credential(GateIndex gate);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  std::set<Cell> unverified_credentials_;
  std::set<Cell> rejected_credentials_;
  std::bitset<kMaxGates> opening_;
};

// Whether no read shows the cell that the condition is about.
inline bool is_hidden(const Condition& condition) { return condition.cell.table == Table::kVariables; }

// The first cell of each of the first few segments that `wanted` accepts. With several, one faulty register is not
// taken for a closed gate.
std::vector<Cell> sample_cells(const Profile& profile, const std::function<bool(const Entry&)>& wanted);

}  // namespace mbconform
