#include "conformance/device/aim_trial.h"

#include <fmt/core.h>

#include "conformance/safety/neighbourhood.h"
#include "core/base/hex.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

class AimTrial {
 public:
  AimTrial(Master& master, Device& device, Function function)
      : master_{master},
        device_{device},
        function_{function},
        table_{facts_of(function).table.value_or(Table::kHolding)},
        scratch_{longest_scratch()},
        window_{neighbourhood(table_, middle(most_items())).overlap(scratch_).value_or(scratch_)} {}

  // Returns whether every write showed where it was aimed, or was refused.
  bool run() {
    if (!device_.backup.save(table_, window_)) return false;
    const auto originals = look();
    if (!originals) return false;
    held_ = *originals;
    // A write that spills a value shows only in a neighbour that holds another, so each coil gets both.
    bool is_true = true;
    for (const std::size_t count : {std::size_t{1}, most_items(), std::size_t{1}})
      is_true = is_true && write(middle(count), changed(middle(count)));
    const AddressRange written = middle(most_items());
    const auto first = originals->begin() + static_cast<std::ptrdiff_t>(window_.offset_of(written.first()));
    return is_true && write(written, {first, first + static_cast<std::ptrdiff_t>(written.count())});
  }

 private:
  [[nodiscard]] AddressRange longest_scratch() const {
    const std::vector<AddressRange> runs =
        master_.model.profile.runs(table_, [](const Entry& entry) { return entry.is_scratch; });
    return *std::max_element(runs.begin(), runs.end(),
                             [](AddressRange a, AddressRange b) { return a.count() < b.count(); });
  }

  [[nodiscard]] std::size_t most_items() const {
    const bool writes_blocks =
        facts_of(function_).layout == Layout::kWriteMultiple || function_ == Function::kReadWrite;
    return writes_blocks && scratch_.count() > 2 ? std::min<std::size_t>(3, master_.model.profile.spec(function_).limit)
                                                 : 1;
  }

  // Faulty writes mostly spill upwards, so there is more room above.
  [[nodiscard]] AddressRange middle(std::size_t count) const {
    const std::size_t spare = scratch_.count() - most_items();
    const auto room_above = static_cast<std::size_t>(holds_bits(table_) ? 8 : spill_distance(table_));
    return scratch_.slice(std::min(spare / 2, spare - std::min(spare, room_above)), count);
  }

  std::optional<Values> look() { return plain_read(master_, table_, window_); }

  // A register's new value is unlike its neighbours', and within its bounds if it has any.
  [[nodiscard]] Values changed(AddressRange range) const {
    Values values;
    for (const Address address : range) {
      const Entry& entry = master_.model.profile.entry({table_, address});
      const std::uint16_t held = held_[window_.offset_of(address)];
      std::uint16_t value = held;
      const int step = entry.number(held) + 8 <= entry.accepts.value_or(entry.fixed_bounds()).high &&
                               entry.number(held) + 8 <= entry.fixed_bounds().high
                           ? 1
                           : -1;
      while (!holds_bits(table_) && std::count(held_.begin(), held_.end(), value) > 0)
        value = static_cast<std::uint16_t>(value + step);
      values.push_back(holds_bits(table_) ? static_cast<std::uint16_t>(held == 0) : value);
    }
    return values;
  }

  [[nodiscard]] Pdu request_for(AddressRange range, Values values) const {
    if (function_ != Function::kWriteCoils) return write_request(function_, range.first(), values);
    // Each spare bit is the opposite of the scratch coil that it would land on, and the same as any other coil.
    for (auto address = range.after(); address && values.size() < 8; address = address->plus(1)) {
      const bool is_watched = window_.contains(*address);
      values.push_back(is_watched ? static_cast<std::uint16_t>(held_[window_.offset_of(*address)] == 0)
                                  : master_.ledger.original({table_, *address}).value_or(0));
    }
    return block_write_request(function_, {Extent::of(range), 1, pack_items(table_, values)});
  }

  bool write(AddressRange range, const Values& values) {
    const Pdu request = request_for(range, values);
    const Pdu reply = plain_exchange(master_, request);
    for (const Address address : window_)
      master_.model.belief.set(master_.model.profile.stored({table_, address}), std::nullopt);
    if (reply.empty()) return false;
    Values due = held_;
    if (Answer::of(reply).is_served())
      std::copy(values.begin(), values.end(),
                due.begin() + static_cast<std::ptrdiff_t>(window_.offset_of(range.first())));
    // Some devices show a new value late, and one read may be faulty.
    std::optional<Values> seen;
    for (const Duration wait : {0ms, 0ms, 200ms, 800ms, 4500ms}) {
      master_.transport.wait(wait);
      if ((seen = look()) == due) break;
    }
    if (seen) expect_neighbours_unchanged(request, range, *seen);
    held_ = seen.value_or(held_);
    for (const Address address : window_)
      master_.model.belief.set(master_.model.profile.stored({table_, address}),
                               seen ? std::optional{held_[window_.offset_of(address)]} : std::nullopt);
    return seen == due;
  }

  void expect_neighbours_unchanged(Bytes request, AddressRange target, const Values& seen) {
    for (const Address address : window_) {
      const std::size_t index = window_.offset_of(address);
      if (target.contains(address) || seen[index] == held_[index]) continue;
      master_.guard.note_stray(function_, Stray::kToANeighbour);
      const Rule& rule = master_.model.profile.spec(function_).rule;
      master_.session.raise(
          Violation{.finding = make_finding({FindingKind::kNeighbourChanged, rule.text}, rule,
                                            fmt::format("after \"{}\" ({}), the neighbouring {} reads {}; expected {}",
                                                        describe(parse_request(request)), to_hex(request),
                                                        describe(Cell{table_, address}), seen[index], held_[index])),
                    .attribution = Attribution::kCounted,
                    .function = function_,
                    .subject = failed_span({}, Cell{table_, address})});
    }
  }

  Master& master_;
  Device& device_;
  Function function_;
  Table table_;
  AddressRange scratch_;
  AddressRange window_;
  Values held_;  // By the cells of the window.
};

}  // namespace

void try_aim(Master& master, Device& device, Function function) {
  // A scratch range may be so short that the trial itself is at its edge.
  master.guard.set_aim_is_proven(function, true);
  try {
    master.guard.set_aim_is_proven(function, AimTrial{master, device, function}.run());
  } catch (...) {
    master.guard.set_aim_is_proven(function, false);
    throw;
  }
}

}  // namespace mbconform
