#include "conformance/verdict/soak_tally.h"

namespace mbconform {

bool SoakTally::add(Violation violation) {
  const bool is_wrong = violation.attribution == Attribution::kDevice || violation.kind() == FindingKind::kLate;
  std::uint64_t& lost = violation.kind() == FindingKind::kDamaged ? figures_.damaged : figures_.unanswered;
  ++(is_wrong ? figures_.wrong : lost);
  violation.attribution = Attribution::kCounted;
  if (auto& first = is_wrong ? first_wrong_ : first_lost_; !first) first = std::move(violation);
  return !is_wrong;
}

std::optional<Violation> SoakTally::failure(bool has_virtual_time, bool device_is_gone) const {
  if (first_wrong_) return first_wrong_;
  return has_virtual_time || device_is_gone ? first_lost_ : std::nullopt;
}

}  // namespace mbconform
