#include "conformance/verdict/attribution.h"

namespace mbconform {

Attribution attribution_of(const Reception& reception, Attribution least) {
  if (reception.is_line_fault) return Attribution::kLine;
  const bool may_be_the_line = (!reception.is_frame() && !reception.is_as_sent) || reception.may_be_late;
  return may_be_the_line ? std::max(least, Attribution::kDeviceOrLine) : least;
}

Attribution attribution_of(Steadiness steadiness) {
  return steadiness == Steadiness::kPlain ? Attribution::kDeviceOrChance : Attribution::kDevice;
}

bool is_proof(const Violation& violation, bool has_virtual_time) {
  return violation.attribution <= (has_virtual_time ? Attribution::kDeviceOrLine : Attribution::kDevice);
}

}  // namespace mbconform
