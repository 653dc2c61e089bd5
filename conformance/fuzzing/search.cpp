#include "conformance/fuzzing/search.h"

namespace mbconform {

void Search::prepare(Sequence& sequence) {
  const std::size_t generated = sequence.size();
  player_.add_reads(sequence);
  const std::size_t with_reads = sequence.size();
  steering_.thin_out(sequence);
  // Silence counts only if the device then answers.
  if (with_reads == generated || sequence.size() < with_reads) sequence.push_back({player_.master().model.probe});
}

const Findings::Group* Search::play(const Sequence& sequence, const std::function<bool()>& is_out_of_time) {
  // The watchdog's wait.
  constexpr unsigned kCostOfAHang = 200;
  findings_.count_sequence();
  std::optional<SequenceFailure> failure =
      player_.explore(sequence, [&](const Violation& violation, std::span<const FrameStep> played) {
        return !findings_.count_if_known(violation, played);
      });
  if (const std::optional<Player::Stop> stop = player_.stop()) {
    const unsigned restart =
        stop->kind == FindingKind::kCrash || !player_.master().link.has_virtual_time() ? cost_of_a_restart_ : 1;
    steering_.note_stop(std::span{sequence}.first(stop->step + 1),
                        stop->kind == FindingKind::kHalt ? cost_of_a_restart_ + kCostOfAHang : restart);
  }
  if (!failure) return nullptr;
  const auto end = sequence.begin() + static_cast<std::ptrdiff_t>(failure->step + 1);
  return findings_.add(player_, {{sequence.begin(), end}, std::move(failure->violation)}, is_out_of_time);
}

}  // namespace mbconform
