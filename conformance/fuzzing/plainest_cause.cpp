#include "conformance/fuzzing/plainest_cause.h"

#include "core/pdu/build.h"

namespace mbconform {
namespace {

// A frame that is lost at a clock's wrap may be a broadcast write, or a command whose silence then means something
// else.
std::optional<Case> lost_at_the_wrap(Player& player, const Case& found) {
  const auto wrap = std::find_if(found.sequence.begin(), found.sequence.end(), meets_a_clock_wrap);
  if (wrap == found.sequence.end() || found.sequence.size() == 1) return std::nullopt;
  const auto is_lost = [](const Violation& one, std::span<const FrameStep>) {
    return one.kind() == FindingKind::kNoReply;
  };
  for (std::uint8_t lead = 0; lead <= FrameStep::kLongestLead; ++lead) {
    const Sequence probe{{.pdu = player.master().model.probe, .pause = wrap->pause, .lead = lead}};
    if (std::optional<SequenceFailure> failure = player.replay(probe, is_lost))
      return Case{probe, std::move(failure->violation)};
  }
  return std::nullopt;
}

// What may do the same as this step, and says less about the fault.
std::optional<Pdu> plainer_request(const Profile& profile, const Case& found, std::size_t index) {
  constexpr std::uint8_t kUnassignedCode = 0x41;
  const FrameStep& step = found.sequence[index];
  if (!step.is_plain()) return std::nullopt;
  // A write may be there only to make the old value known, or function 17h only to show the new one.
  const std::optional<Cell> cell = found.violation.finding.cell;
  if (found.violation.kind() == FindingKind::kWrongValue && cell && !facts_of(step.function()).only_reads)
    return read_request(*cell);
  if (index + 1 == found.sequence.size() || profile.may_support(step.function()) ||
      facts_of(step.function()).name.empty())
    return std::nullopt;
  Pdu unassigned = step.pdu;
  unassigned[0] = kUnassignedCode;
  return unassigned;
}

}  // namespace

Case plainest_cause(Player& player, Case shrunk) {
  if (shrunk.violation.is_crash()) return shrunk;
  if (std::optional<Case> lost = lost_at_the_wrap(player, shrunk)) return *std::move(lost);
  for (std::size_t index = 0; index < shrunk.sequence.size(); ++index) {
    const std::optional<Pdu> plainer = plainer_request(player.master().model.profile, shrunk, index);
    if (!plainer) continue;
    Sequence candidate = shrunk.sequence;
    candidate[index].pdu = *plainer;
    if (std::optional<Case> again = case_like(shrunk.violation, player, std::move(candidate)))
      shrunk = *std::move(again);
  }
  return shrunk;
}

}  // namespace mbconform
