#include "conformance/fuzzing/case.h"

#include <bit>

#include "conformance/fuzzing/request_maker.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {
namespace {

// Codes that mean nothing all take one path through a device.
std::string kind_of(Function function) {
  const std::string_view name = facts_of(function).name;
  return std::string{name.empty() ? "unassigned" : name};
}

std::string kind_of(const FrameStep& step) {
  const std::string kind = meets_a_clock_wrap(step) ? "clock-wrap " : "";
  if (step.flaw != Flaw::kNone)
    return kind + std::string{step.flaw == Flaw::kBadChecksum ? name_of(step.flaw) : "damage"};
  if (step.to == Addressee::kOther) return kind + "other-unit";
  if (step.to == Addressee::kAll) return kind + "broadcast";
  return kind.empty() ? kind_of(step.function()) : "clock-wrap";
}

std::vector<StepOutline> outline_of(std::span<const FrameStep> sequence) {
  std::vector<StepOutline> steps;
  for (const FrameStep& step : sequence) {
    steps.push_back({kind_of(step), step.is_plain(), facts_of(step.function()).only_reads, step.pause != Pause::kNone,
                     meets_a_clock_wrap(step)});
  }
  return steps;
}

// Without the writes that only gave the address the value which a later write then spoilt.
Sequence without_preparing_writes(const Case& found) {
  const std::optional<Cell> cell = found.violation.finding.cell;
  if (found.violation.kind() != FindingKind::kWrongValue || !cell) return found.sequence;
  const auto range_written = [](const FrameStep& step) {
    return write_extent(parse_request(step.pdu)).value_or(Extent{}).range();
  };
  Sequence steps;
  for (auto step = found.sequence.begin(); step != found.sequence.end(); ++step) {
    const std::optional<AddressRange> range = range_written(*step);
    const bool prepares = step->is_plain() && !meets_a_clock_wrap(*step) &&
                          facts_of(step->function()).table == cell->table && range && range->contains(cell->address) &&
                          std::any_of(step + 1, found.sequence.end(), range_written);
    if (!prepares) steps.push_back(*step);
  }
  return steps;
}

class Shrinker {
 public:
  Shrinker(Player& player, Case found, const std::function<bool()>& is_out_of_time)
      : player_{player},
        best_{std::move(found)},

        is_out_of_time_{is_out_of_time} {}

  Case run() && {
    for (bool has_gained = true; has_gained;) {
      has_gained = drop_steps();
      for (std::size_t index = 0; index < best_.sequence.size(); ++index)
        has_gained = simplify_delivery(index) || has_gained;
    }
    for (std::size_t index = 0; index < best_.sequence.size(); ++index) simplify_request(index);
    return std::move(best_);
  }

 private:
  bool keep_if_it_fails(Sequence candidate) {
    if (candidate.empty() || is_out_of_time_() || player_.device_is_lost()) return false;
    std::optional<Case> smaller = case_like(best_.violation, player_, std::move(candidate));
    if (!smaller) return false;
    best_ = *std::move(smaller);
    return true;
  }

  template <class Change>
  bool try_change(std::size_t index, Change change) {
    if (index >= best_.sequence.size()) return false;
    Sequence candidate = best_.sequence;
    change(candidate[index]);
    return encode_sequence(candidate) != encode_sequence(best_.sequence) && keep_if_it_fails(std::move(candidate));
  }

  bool drop_steps() {
    bool has_dropped = false;
    for (std::size_t length = std::max<std::size_t>(best_.sequence.size() / 2, 1); length > 0; length /= 2) {
      for (std::size_t first = 0; first + length < best_.sequence.size();) {
        Sequence candidate = best_.sequence;
        const auto start = candidate.begin() + static_cast<std::ptrdiff_t>(first);
        candidate.erase(start, start + static_cast<std::ptrdiff_t>(length));
        if (keep_if_it_fails(std::move(candidate))) {
          has_dropped = true;
        } else {
          first += length;
        }
      }
    }
    return has_dropped;
  }

  bool simplify_delivery(std::size_t index) {
    const Pdu& probe = player_.master().model.probe;
    bool has_gained = try_change(index, [&](FrameStep& step) { step.pdu = probe; });
    has_gained = try_change(index, [](FrameStep& step) { step.pause = Pause::kNone, step.lead = 0; }) || has_gained;
    has_gained = try_change(index, [](FrameStep& step) { step.flaw = Flaw::kNone, step.amount = 1; }) || has_gained;
    has_gained =
        try_change(index, [](FrameStep& step) { step.to = Addressee::kDevice, step.other_bits = 1; }) || has_gained;
    return try_change(index, [](FrameStep& step) { step.hurries = false; }) || has_gained;
  }

  [[nodiscard]] std::size_t length_of(std::size_t index) const {
    return index < best_.sequence.size() ? best_.sequence[index].pdu.size() : 0;
  }

  void simplify_request(std::size_t index) {
    if (index >= best_.sequence.size() || same_bytes(best_.sequence[index].pdu, player_.master().model.probe)) return;
    const FrameStep original = best_.sequence[index];
    const bool is_whole = parse_request(original.pdu).fit == Fit::kExact;
    const Layout layout = facts_of(original.function()).layout;
    const bool has_quantity =
        layout == Layout::kRead || layout == Layout::kWriteMultiple || layout == Layout::kReadWrite;
    if (has_quantity && is_whole) return simplify_quantities(index, layout == Layout::kReadWrite ? 2 : 1);
    if (is_whole && layout != Layout::kOpaque && layout != Layout::kSubFunction) return;
    // The error that a malformed request has must not turn into another.
    const std::size_t shortest = layout == Layout::kSubFunction ? 5 : 1;
    for (std::size_t cut = length_of(index) / 2; cut > 0; cut /= 2) {
      while (length_of(index) >= shortest + cut &&
             try_change(index, [&](FrameStep& step) { step.pdu.truncate(step.pdu.size() - cut); })) {
      }
    }
  }

  void simplify_quantities(std::size_t index, std::size_t extents) {
    for (std::size_t at = 3; at < 3 + 4 * extents; at += 4) {
      const auto quantity = [&] {
        return index < best_.sequence.size() ? word_at(best_.sequence[index].pdu.view().subspan(at), 0) : 0U;
      };
      for (unsigned cut = std::bit_floor(quantity()); cut > 0; cut /= 2) {
        if (quantity() <= cut) continue;
        try_change(index, [&, smaller = quantity() - cut](FrameStep& step) {
          step.pdu[at] = high_byte(smaller);
          step.pdu[at + 1] = low_byte(smaller);
          RequestMaker::repair(step.pdu);
        });
      }
    }
  }

  Player& player_;
  Case best_;

  const std::function<bool()>& is_out_of_time_;
};

}  // namespace

std::string group_of(const Case& found) {
  if (!found.violation.site.place.empty()) return group_of_site(found.violation);
  return group_of(found.violation, outline_of(without_preparing_writes(found)));
}

std::string group_by_steps(const Case& found) { return group_of(found.violation, outline_of(found.sequence)); }

std::string sighting_of(const Violation& violation, std::span<const FrameStep> played) {
  const std::string sighting = sighting_of(violation, outline_of(played.last(std::min<std::size_t>(played.size(), 2))));
  const bool may_be_due_to_a_wrap =
      !violation.is_crash() && std::any_of(played.begin(), played.end(), meets_a_clock_wrap);
  return may_be_due_to_a_wrap ? sighting + " after a wrap" : sighting;
}

std::optional<Case> case_like(const Violation& wanted, Player& player, Sequence steps) {
  std::optional<SequenceFailure> failure = player.replay(
      steps, [&](const Violation& one, std::span<const FrameStep>) { return is_broadly_the_same(one, wanted); });
  if (!failure) return std::nullopt;
  steps.resize(failure->step + 1);
  return Case{std::move(steps), std::move(failure->violation)};
}

std::optional<Case> reproduce(Player& player, const Case& found) {
  // The search knew values from the power-up state, or from earlier sequences. A replay has to read them.
  std::vector<Sequence> openings{{}, {{found.sequence.back().pdu}}};
  if (found.violation.kind() != FindingKind::kWrongValue) openings.pop_back();
  if (player.master().link.has_virtual_time())
    player.value_tracker().add_reads_of_map(openings.emplace_back(), kAddressSpace, 0);
  for (Sequence& sequence : openings) {
    sequence.insert(sequence.end(), found.sequence.begin(), found.sequence.end());
    if (std::optional<Case> again = case_like(found.violation, player, std::move(sequence))) return again;
  }
  return std::nullopt;
}

std::optional<SequenceFailure> replay_finding(Player& player, const Sequence& sequence, const std::string& group) {
  std::optional<SequenceFailure> first = player.replay(sequence, any_failure);
  const auto is_its_own = [&](const Violation& violation, std::span<const FrameStep> played) {
    const Case found{{played.begin(), played.end()}, violation};
    return group_of(found) == group || group_by_steps(found) == group;
  };
  if (!first || group.empty() || player.stop() ||
      is_its_own(first->violation, std::span{sequence}.first(first->step + 1)))
    return first;
  if (std::optional<SequenceFailure> own = player.replay(sequence, is_its_own)) return own;
  return first;
}

Case shrink(Player& player, Case found, const std::function<bool()>& is_out_of_time) {
  return Shrinker{player, std::move(found), is_out_of_time}.run();
}

}  // namespace mbconform
